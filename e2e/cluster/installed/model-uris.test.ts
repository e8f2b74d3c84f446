/** Models from a real S3 server, which checks signatures, and from volumes that only pods can mount. */
import { chmodSync } from 'node:fs';
import { CreateBucketCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { tgz } from '../../../packages/core/test/model-sources/archives.ts';
import { failedWith, markedModel, newDeployer, succeeded } from '../../serving/model-uris/deployer.ts';
import { openPlatform } from '../../support/platform.ts';
import { folderWith, manifest, unique } from '../../support/projects.ts';
import { findNode, get, isThrowaway } from '../support/kubectl.ts';
import { startS3 } from '../support/servers.ts';

const platform = await openPlatform();
afterAll(() => platform.stop());
const team = await newDeployer(platform);
const { administer, deploy, markOf } = team;

/** Allowed for this test only. */
async function bucketWith(objects: Record<string, string | Buffer>) {
  const { ownAddress } = await findNode();
  const { credentials, endpoint, stop } = await startS3(ownAddress);
  onTestFinished(stop);
  await administer(manifest('Settings', 'system', { allowedAddresses: [ownAddress] }));
  onTestFinished(() => administer(manifest('Settings', 'system', {})));
  const key = { accessKeyId: credentials.AWS_ACCESS_KEY_ID, secretAccessKey: credentials.AWS_SECRET_ACCESS_KEY };
  const client = new S3Client({ endpoint, forcePathStyle: true, region: 'us-east-1', credentials: { ...key } });
  await client.send(new CreateBucketCommand({ Bucket: 'models' }));
  for (const [Key, Body] of Object.entries(objects))
    await client.send(new PutObjectCommand({ Bucket: 'models', Key, Body }));
  return { type: 'cloud', data: { ...key, endpoint } };
}

test('s3:// serves the folder or the archive that it names, and a wrong key or name leaves it serving', async () => {
  const secret = await bucketWith({
    'run 1+2~é/m/model.onnx': markedModel('folder'),
    'run 1+2~é/m/50% a&b=(c).txt': 'signs',
    'run 1+2~é/m-hf/other.onnx': markedModel('neighbour'),
    'model.tar.gz': await tgz({ 'export/model.onnx': markedModel('archive') }),
  });
  expect(await deploy('s3', 's3://models/run 1+2~é/m', secret)).toMatchObject(succeeded);
  onTestFinished(() => team.json(['delete', 'deployment', 's3']));
  await expect.poll(() => markOf('s3')).toBe('folder');

  const wrong = { ...secret, data: { ...secret.data, secretAccessKey: 'wrong' } };
  expect(await deploy('s3', 's3://models/model.tar', secret)).toMatchObject(
    failedWith(/no file or folder "model.tar"/),
  );
  expect(await deploy('s3', 's3://models/model.tar.gz', wrong)).toMatchObject(
    failedWith(/was refused \(SignatureDoesNotMatch\). Check the secret "s3"/),
  );
  expect(await markOf('s3')).toBe('folder');

  expect(await deploy('s3', 's3://models/model.tar.gz', secret)).toMatchObject(succeeded);
  await expect.poll(() => markOf('s3')).toBe('archive');
});

async function grantVolume(spec: object) {
  const name = unique('models');
  await administer(manifest('Volume', name, { ...spec, groups: [team.name] }));
  return name;
}

test('pvc:// serves what a job wrote to a persistent volume, from a pod that does not mount it', async () => {
  const spec = { type: 'persistent', size: '1Gi', accessMode: 'ReadWriteOnce', writableBy: [team.name] };
  const volume = await grantVolume(spec);
  const source = folderWith({ 'm/model.onnx': markedModel('claim'), 'm-hf/other.onnx': markedModel('neighbour') });
  const copy = ['sh', '-c', `cp -r m m-hf "$SLIPWAY_VOLUMES/${volume}/"`];
  await team.json(['job', 'run', '--source', source, '--wait', '--', ...copy]);

  expect(await deploy('claim', `pvc://${volume}/m-`)).toMatchObject(failedWith(/no file or folder "m-" in the volume/));
  onTestFinished(() => team.json(['delete', 'deployment', 'claim']));
  expect(await deploy('claim', `pvc://${volume}/m`)).toMatchObject(succeeded);
  await expect.poll(() => markOf('claim')).toBe('claim');

  const { workload } = await team.json(['get', 'deployment', 'claim']);
  const [{ spec: pod }] = (await get('pods', '-A', '-l', `slipway/attempt=${workload}-1`)).items;
  expect(pod.containers[0].volumeMounts.map(({ mountPath }) => mountPath)).not.toContain(`/datasets/${volume}`);
});

test.runIf(isThrowaway())('pvc:// reads a host path that the group may not write to', async () => {
  const path = folderWith({ 'model.onnx': markedModel('host') });
  chmodSync(path, 0o755);
  const volume = await grantVolume({ type: 'hostPath', path });
  expect(await deploy('host', `pvc://${volume}/model.onnx`)).toMatchObject(succeeded);
  onTestFinished(() => team.json(['delete', 'deployment', 'host']));
  await expect.poll(() => markOf('host')).toBe('host');
});
