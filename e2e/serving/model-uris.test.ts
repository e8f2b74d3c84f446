/** From each kind of URI outside Slipway to an answer. The places are small servers on loopback. */
import { readFileSync, rmSync } from 'node:fs';
import { graphql } from '@slipway/client';
import { afterAll, expect, test } from 'vitest';
import { tgz, zip } from '../../packages/core/test/model-sources/archives.ts';
import { sendFile, serve, serveGoogle, serveHub, serveS3 } from '../../packages/core/test/model-sources/places.ts';
import { makeCertificate } from '../cluster/support/certificates.ts';
import { freePort, startPlatform } from '../support/platform.ts';
import { folderWith, manifest } from '../support/projects.ts';
import { failedWith, markedModel, newDeployer, succeeded } from './model-uris/deployer.ts';

const Stored = graphql('query ($name: String!) { group(name: $name) { storageUsed } }');

const { certificateFile, keyFile } = makeCertificate(folderWith(), 'web', ['127.0.0.1']);
const tls = { cert: readFileSync(certificateFile), key: readFileSync(keyFile) };
const hubPort = await freePort();
const platform = await startPlatform({
  env: { NODE_EXTRA_CA_CERTS: certificateFile, SLIPWAY_HF_ENDPOINT: `http://127.0.0.1:${hubPort}` },
});
afterAll(() => platform.stop());
const team = await newDeployer(platform);
const { administer, deploy, markOf, standing } = team;

const allow = (...allowedAddresses: string[]) => administer(manifest('Settings', 'system', { allowedAddresses }));

test('a private address is not asked until an administrator allows it', async () => {
  const archive = await zip({ 'export/model.onnx': markedModel('web') });
  const { url, requests } = await serve((request, response) => {
    if (request.headers.authorization === 'Bearer sesame') sendFile(request, response, archive);
    else response.writeHead(401).end();
  }, tls);
  const again = () => deploy('web', `${url}/export.zip`, { data: { token: 'sesame' } });
  expect(await again()).toMatchObject(failedWith(/is a loopback address.*allowedAddresses/));
  expect(await standing('web')).toMatchObject({ state: 'FAILED', reason: 'FETCH_FAILED' });
  expect(requests).toEqual([]);

  await allow('127.0.0.1');
  expect(await again()).toMatchObject(succeeded);
  await expect.poll(() => markOf('web')).toBe('web');
});

test('a folder in S3 serves, goes on serving when the next URI names nothing, and starts again without the bucket', async () => {
  await allow('127.0.0.1');
  const bucket = await serveS3({ 'm/model.onnx': markedModel('s3'), 'm-hf/other.onnx': markedModel('neighbour') });
  expect(await deploy('s3', 's3://models/m', bucket.secret)).toMatchObject(succeeded);
  await expect.poll(() => markOf('s3')).toBe('s3');
  expect(bucket.downloads).toEqual(['m/model.onnx']);

  expect(await deploy('s3', 's3://models/m-', bucket.secret)).toMatchObject(failedWith(/no file or folder "m-"/));
  expect(await markOf('s3')).toBe('s3');

  expect(await deploy('s3', 's3://models/m/', bucket.secret)).toMatchObject(succeeded);
  expect(bucket.downloads).toEqual(['m/model.onnx']);
  bucket.requests.length = 0;
  for (const verb of ['stop', 'start']) await team.json([verb, 's3', '--wait']);
  await expect.poll(() => markOf('s3')).toBe('s3');
  expect(bucket.requests).toEqual([]);
});

test("an archive in Cloud Storage and a folder on the installation's hub serve", async () => {
  await allow('127.0.0.1');
  const google = await serveGoogle({ 'model.tar.gz': await tgz({ './model.onnx': markedModel('gs') }) });
  await serveHub({ 'model.safetensors': 'other', 'onnx/model.onnx': markedModel('hf') }, { port: hubPort });
  const deployed = await Promise.all([
    deploy('gs', 'gs://models/model.tar.gz', google.secret),
    deploy('hf', 'hf://acme/net/onnx', { data: { token: 'hf_token' } }),
  ]);
  expect(deployed).toMatchObject([succeeded, succeeded]);
  for (const name of ['gs', 'hf']) await expect.poll(() => markOf(name)).toBe(name);
});

test("a volume serves once it is the group's, from a copy", async () => {
  const path = folderWith({ 'm/model.onnx': markedModel('pvc'), 'm/._model.onnx': '', 'm-hf/other.onnx': '' });
  const grant = (groups: string[]) => administer(manifest('Volume', 'disk', { type: 'hostPath', path, groups }));
  await grant([]);
  expect(await deploy('pvc', 'pvc://disk/m')).toMatchObject(failedWith(/Ask an administrator to grant/));
  await grant([team.name]);
  expect(await deploy('pvc', 'pvc://disk/m-')).toMatchObject(failedWith(/no file or folder "m-" in the volume "disk"/));
  expect(await deploy('pvc', 'pvc://disk/m')).toMatchObject(succeeded);
  await expect.poll(() => markOf('pvc')).toBe('pvc');

  rmSync(path, { recursive: true });
  for (const verb of ['stop', 'start']) await team.json([verb, 'pvc', '--wait']);
  await expect.poll(() => markOf('pvc')).toBe('pvc');
});

test('a copy that has no quota beside the serving revision says so, and gets it with "strategy: recreate"', async () => {
  const tight = await newDeployer(platform, { quota: { cpu: 0.25 } });
  const path = folderWith({ 'old.onnx': markedModel('old'), 'new.onnx': markedModel('new') });
  await administer(manifest('Volume', 'tight', { type: 'hostPath', path, groups: [tight.name] }));
  expect(await tight.deploy('d', 'pvc://tight/old.onnx')).toMatchObject(succeeded);
  const updating = tight.deploy('d', 'pvc://tight/new.onnx');
  await expect
    .poll(() => tight.standing('d'))
    .toMatchObject({
      reason: 'QUOTA',
      message: expect.stringMatching(/from the volume "tight". Waiting for quota.*strategy: recreate/s),
    });
  await expect.poll(() => tight.markOf('d')).toBe('old');

  await tight.json(['configure', 'd', '--strategy', 'recreate']);
  expect(await updating).toMatchObject(succeeded);
  await expect.poll(() => tight.markOf('d')).toBe('new');
});

test('a share that this machine has not mounted says so', async () => {
  await administer(manifest('Volume', 'nas', { type: 'nfs', server: 'nas.invalid', path: '/ml', groups: [team.name] }));
  expect(await deploy('nfs', 'nfs://nas.invalid/ml/m')).toMatchObject(failedWith(/nas.invalid:\/ml is not mounted/));
});

test("the copies leave the group's storage with their deployments", async () => {
  const stored = async () => (await platform.client.request(Stored, { name: team.name })).group.storageUsed;
  expect(await stored()).toBeGreaterThan(0);
  const deployments = await team.json(['get', 'deployments']);
  await Promise.all(deployments.map(({ name }) => team.json(['delete', 'deployment', name])));
  await expect.poll(stored).toBe(0);
});
