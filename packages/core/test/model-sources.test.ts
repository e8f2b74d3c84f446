import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { setDefaultCACertificates } from 'node:tls';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { makeCertificate } from '../../../e2e/cluster/support/certificates.ts';
import { abandonFetch } from '../src/model-sources/locate.ts';
import { registerModelVersion } from '../src/models/versions.ts';
import { tgz, zip } from './model-sources/archives.ts';
import { listingContract } from './model-sources/listing-contract.ts';
import { ACCESS_KEY, etagOf, sendFile, serve, serveGoogle, serveHub, serveS3 } from './model-sources/places.ts';
import { openScene } from './model-sources/scene.ts';
import { manifest } from './support/world.ts';

const scene = await openScene();
const { db, collect, fetchOf } = scene;

const { certificateFile, keyFile } = makeCertificate(scene.installation.home, 'web', ['127.0.0.1']);
const tls = { cert: readFileSync(certificateFile), key: readFileSync(keyFile) };
setDefaultCACertificates([tls.cert.toString()]);

describe.each([
  ['s3', serveS3],
  ['gs', serveGoogle],
  ['hf', serveHub],
])('%s', (_, servePlace) => {
  listingContract(scene, servePlace);

  test('what has not changed is not downloaded again, except for another project', async () => {
    const objects = { 'm/weights': 'large', 'm/config': 'first' };
    const { base, secret, downloads } = await servePlace(objects);
    const [ours, theirs] = [await scene.team(), await scene.team()];
    await ours.fetch(`${base}m`, secret);
    await collect(ours.project.id);
    objects['m/config'] = 'other';
    downloads.length = 0;
    expect(await ours.fetch(`${base}m`, secret)).toEqual({ weights: 'large', config: 'other' });
    expect(downloads.splice(0)).toEqual(['m/config']);
    await theirs.fetch(`${base}m`, secret);
    expect(downloads.sort()).toEqual(['m/config', 'm/weights']);
  });

  test('without the right credentials nothing is given, not even what was fetched before', async () => {
    const { base, secret, url } = await servePlace({ 'm/weights': 'private' });
    const { fetch } = await scene.team();
    await fetch(`${base}m`, secret);
    expect(await fetch(`${base}m`, { data: { endpoint: url } })).toMatch(
      /was refused .*the secret "login"|it is private/,
    );
  });
});

describe('buckets', () => {
  test('objects that only mark folders are left out, and a name that would leave the folder is refused', async () => {
    const marks = { m: '', 'm/': '', 'm/a': '', 'm/a/': '', 'm/a_$folder$': '' };
    const { secret } = await serveS3({ ...marks, 'm/a/b': 'b', 'bad/../x': 'x', 'both/a': 'a', 'both/a/b': 'b' });
    const { fetch } = await scene.team();
    expect(await fetch('s3://models/m', secret)).toEqual({ 'a/b': 'b' });
    expect(await fetch('s3://models/bad', secret)).toContain('paths cannot leave their folder');
    expect(await fetch('s3://models/both', secret)).toContain('"a" is the name of two things');
    expect(await fetch('s3://modles/m', secret)).toContain('There is no bucket "modles"');
  });

  test('what Finder leaves in a folder is no part of the model, and does not keep its archive packed', async () => {
    const finder = { 'm/.DS_Store': 'x', 'm/._model.zip': 'x' };
    const { secret } = await serveS3({ ...finder, 'm/model.zip': await zip({ 'model.onnx': 'model' }) });
    expect(await (await scene.team()).fetch('s3://models/m', secret)).toEqual({ 'model.onnx': 'model' });
  });

  test("the gateway's own credentials and endpoint are never used", async () => {
    const [bucket, own] = [await serveS3({ a: 'public' }, { isPublic: true }), await serveS3({})];
    const env = {
      AWS_ACCESS_KEY_ID: 'reader',
      AWS_SECRET_ACCESS_KEY: 'x',
      AWS_SESSION_TOKEN: 'x',
      AWS_ENDPOINT_URL: own.url,
    };
    for (const [name, value] of Object.entries({ ...env, AWS_EC2_METADATA_DISABLED: 'true' })) vi.stubEnv(name, value);
    onTestFinished(() => vi.unstubAllEnvs());
    const { fetch } = await scene.team();
    expect(await fetch('s3://models/a', { data: { endpoint: bucket.url } })).toEqual({ a: 'public' });
    expect(JSON.stringify(bucket.requests)).not.toMatch(/authorization|security-token/);
    expect(own.requests).toEqual([]);
  });

  test("a redirect does not take a session's token along, and one to another region is signed anew", async () => {
    const other = await serveS3({ a: 'a' });
    const moving = await serve((request, response, { pathname }) => {
      if (pathname.startsWith('/moved')) response.writeHead(307, { location: other.url + request.url }).end();
      else if (request.headers.authorization.includes('/eu-west-1/')) sendFile(request, response, 'abroad');
      else response.writeHead(301, { 'x-amz-bucket-region': 'eu-west-1' }).end();
    });
    const secret = { type: 'cloud', data: { ...ACCESS_KEY, sessionToken: 'session', endpoint: moving.url } };
    const { fetch } = await scene.team();
    expect(await fetch('s3://moved/a', secret)).toMatch(/answered with 307.*endpoint and region/);
    expect(other.requests).toEqual([]);
    expect(await fetch('s3://models/a', secret)).toEqual({ a: 'abroad' });
  });

  test('a service account with the wrong key is named, and an HMAC key takes the S3 way', async () => {
    const { keyFile: account, url } = await serveGoogle({ a: 'a' });
    const wrong = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({
      type: 'pkcs8',
      format: 'pem',
    });
    const data = { endpoint: url, serviceAccountJson: JSON.stringify({ ...account, private_key: wrong }) };
    const { fetch } = await scene.team();
    expect(await fetch('gs://models/a', { type: 'cloud', data })).toContain(
      'service account "reader@example.com" was refused',
    );
    expect(await fetch('gs://models/a', (await serveS3({ a: 'by HMAC' })).secret)).toEqual({ a: 'by HMAC' });
  });
});

describe('the hub', () => {
  test('duplicates of safetensors are skipped unless they are named, and the token stays with the hub', async () => {
    const wanted = { 'config.json': '{}', 'model.safetensors': 'safe' };
    const hub = await serveHub({
      ...wanted,
      '.gitattributes': '*',
      'pytorch_model.bin': 'pickled',
      'onnx/model.onnx': 'onnx',
    });
    const { fetch } = await scene.team();
    expect(await fetch('hf://acme/net@refs/pr/3', hub.secret)).toEqual(wanted);
    expect(await fetch('hf://acme/net@main/onnx', hub.secret)).toEqual({ 'model.onnx': 'onnx' });
    expect(await fetch('hf://acme/net/pytorch_model.bin', hub.secret)).toEqual({ 'pytorch_model.bin': 'pickled' });
    expect(hub.cdn.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
    expect(await fetch('hf://acme/net@v9', hub.secret)).toContain('has no branch, tag or commit "v9"');
    expect(await fetch('hf://acme/gated', hub.secret)).toContain('is gated. Accept its terms');
  });

  test("announcing the digest of another project's bytes does not get them", async () => {
    const [owner, other] = [await scene.team(), await scene.team()];
    await scene.put(owner.name, 'weights', 'private bytes');
    const { secret } = await serveHub({ weights: 'private bytes' }, { served: { weights: 'guessed bytes' } });
    const id = await other.begin('hf://acme/net', secret);
    await expect.poll(async () => (await fetchOf(id)).message).toMatch(/tried again in 5 seconds.*another SHA-256/);
    expect((await fetchOf(id)).revision.treeId).toBeNull();
    await scene.change(async (tx) => abandonFetch(tx, await fetchOf(id)));
  });
});

describe('https', () => {
  test('a login goes to its own host only, and a signature is in no message', async () => {
    const cdn = await serve((request, response) => sendFile(request, response, 'model'), tls);
    const site = await serve((request, response, { pathname }) => {
      if (request.headers.authorization !== `Basic ${btoa('me:pass word')}`) response.writeHead(401).end();
      else if (pathname === '/my%20model.onnx') response.writeHead(302, { location: `${cdn.url}/x` }).end();
      else if (pathname === '/page')
        response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end('<html>');
      else if (pathname === '/plain') response.writeHead(302, { location: cdn.url.replace('https', 'http') }).end();
      else response.writeHead(404).end();
    }, tls);
    const secret = { data: { username: 'me', password: 'pass word\n' } };
    const { fetch } = await scene.team();
    expect(await fetch(`${site.url}/my model.onnx`, secret)).toEqual({ 'my model.onnx': 'model' });
    expect(cdn.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
    expect(await fetch(`${site.url}/gone?signature=abc`, secret)).toBe(
      `The model could not be fetched. There is no file ${site.url}/gone (404). Check the URI.`,
    );
    expect(await fetch(`${site.url}/page`, secret)).toContain('is a web page');
    expect(await fetch(`${site.url}/plain`, secret)).toContain('redirects from https to http');
    expect(await fetch(`${site.url}/page`)).toContain('(401). Put credentials in a secret');
  });

  test('a Git LFS pointer is not taken for the file', async () => {
    const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 90387630\n`;
    const { url } = await serve((request, response) => sendFile(request, response, pointer), tls);
    expect(await (await scene.team()).fetch(`${url}/raw/m.onnx`)).toContain('"m.onnx" is only a Git LFS pointer');
  });

  test('a Content-Encoding is refused, unless it only describes the archive', async () => {
    const bytes = await tgz({ 'model.onnx': 'model' });
    const { url } = await serve(
      (request, response) => sendFile(request, response, bytes, { 'content-encoding': 'gzip' }),
      tls,
    );
    const { fetch } = await scene.team();
    expect(await fetch(`${url}/m.onnx`)).toContain('comes with a Content-Encoding');
    expect(await fetch(`${url}/m.tgz`)).toEqual({ 'model.onnx': 'model' });
  });

  test('a certificate that nobody vouches for is refused', async () => {
    const stranger = makeCertificate(scene.installation.home, 'stranger', ['127.0.0.1']);
    const pair = { cert: readFileSync(stranger.certificateFile), key: readFileSync(stranger.keyFile) };
    const { url, requests } = await serve((request, response) => sendFile(request, response, 'model'), pair);
    expect(await (await scene.team()).fetch(`${url}/m.onnx`)).toMatch(/is not trusted.*NODE_EXTRA_CA_CERTS/);
    expect(requests).toEqual([]);
  });

  test('a download that breaks goes on where it broke, or starts over if the file has changed', async () => {
    const versions = { '/same': ['abcdefgh', 'abcdefgh'], '/changed': ['abcdefgh', '12345678'] };
    const { url, requests } = await serve((request, response) => {
      const left = versions[request.url];
      if (request.headers.range || left.length === 1) return sendFile(request, response, left[0]);
      response.writeHead(200, { etag: etagOf(left[0]), 'content-length': 8 });
      response.write(left.shift().slice(0, 3), () => response.socket.end());
    }, tls);
    const { fetch } = await scene.team();
    expect(await fetch(`${url}/same`)).toEqual({ same: 'abcdefgh' });
    expect(requests.map(({ headers }) => headers.range)).toEqual(['bytes=0-0', undefined, 'bytes=3-']);
    expect(await fetch(`${url}/changed`)).toEqual({ changed: '12345678' });
  });

  test('an archive is unpacked, is not kept, and is still not downloaded again', async () => {
    const archive = await tgz({ 'export/model.onnx': 'model', 'export/labels.txt': 'labels' });
    const named = { 'content-disposition': 'attachment; filename="../export.tar.gz"' };
    const { url, requests } = await serve((request, response) => sendFile(request, response, archive, named), tls);
    const { fetch, project } = await scene.team();
    for (const ranges of [['bytes=0-0', undefined], ['bytes=0-0']]) {
      expect(await fetch(`${url}/download?id=7`)).toEqual({ 'model.onnx': 'model', 'labels.txt': 'labels' });
      expect(requests.splice(0).map(({ headers }) => headers.range)).toEqual(ranges);
      await collect(project.id);
      expect(await db.blob.count({ where: { projectId: project.id } })).toBe(2);
    }
  });
});

test('every request passes the address guard: endpoints, sign-ins and redirects too', async () => {
  const [s3, google, hub] = [await serveS3({}), await serveGoogle({}), await serveHub({})];
  const web = await serve((request, response) => sendFile(request, response, 'model'), tls);
  const named = await serve((_, response) => response.writeHead(302, { location: `${s3.url}/x` }).end());
  const { fetch } = await scene.team();
  await scene.allow('localhost');
  onTestFinished(() => scene.allow('127.0.0.1'));
  const refused = /127\.0\.0\.1 is a loopback address.*allowedAddresses/;
  for (const { base, secret } of [s3, google, hub]) expect(await fetch(`${base}m`, secret)).toMatch(refused);
  expect(await fetch(`${web.url}/m`)).toMatch(refused);
  expect(await fetch('hf://acme/net', { data: { endpoint: named.url.replace('127.0.0.1', 'localhost') } })).toMatch(
    refused,
  );
  expect([s3, google, hub, web, named].map(({ requests }) => requests.length)).toEqual([0, 0, 0, 0, 1]);
});

test('what is known to be wrong is refused at once, by its field', async () => {
  const { name, locate, setSecret } = await scene.team();
  await setSecret({ data: { token: 'two words' } }, 'spaced');
  await setSecret({ data: { token: '\n' } }, 'blank');
  await setSecret({ type: 'cloud', data: ACCESS_KEY }, 'keys');
  await setSecret({ type: 'cloud', data: { ...ACCESS_KEY, endpoint: 'minio:9000' } }, 'bare');
  await setSecret({ type: 'cloud', data: { serviceAccountJson: '{"type": "external_account"}' } }, 'federated');
  const share = { type: 'nfs', server: 'filer', path: '/exports/ml' };
  await scene.apply(
    null,
    manifest('SharedSecret', 'git-login', { type: 'git', data: { username: 'u', password: 'p' } }),
    manifest('SharedSecret', 'theirs', { data: { token: 't' }, groups: ['demo'] }),
    manifest('Volume', 'ours', { ...share, groups: [name] }),
    manifest('Volume', 'theirs', { ...share, path: '/exports', groups: ['demo'] }),
  );
  for (const [uri, secret, message] of [
    ['s3://models/m', 'key', 'modelSecret: there is no secret "key". Did you mean "keys"?'],
    ['s3://models/m', 'federated', 'has the keys serviceAccountJson, but s3:// needs accessKeyId'],
    ['s3://models/m', 'bare', 'must have an endpoint like'],
    ['gs://models/m', 'federated', "must have a service account's key file"],
    ['hf://acme/net', 'keys', 'but hf:// needs token'],
    ['hf://acme/net', 'blank', 'has an empty token'],
    ['hf://acme/net', 'spaced', 'has spaces'],
    ['hf://acme/net', 'theirs', 'there is no secret "theirs"'],
    ['https://127.0.0.1/m', 'git-login', 'there is no secret "git-login"'],
    ['pvc://ours/m', 'keys', 'modelSecret: is only for s3, gs, https and hf URIs'],
    ['pvc://theirs/m', undefined, `modelUri: there is no volume of files for the group "${name}" called "theirs"`],
    ['nfs://filer/exports/ml-secret', undefined, 'It has nfs://filer/exports/ml. Ask an administrator'],
    ['nfs://other/exports/ml/m', undefined, 'is in no NFS volume of the group'],
  ])
    await expect(locate(uri, secret)).rejects.toThrow(message);
  await expect(
    scene.change((tx) => registerModelVersion(tx, name, { model: 'm', uri: 's3://models/m' })),
  ).rejects.toThrow(/^uri: s3:\/\/ is outside Slipway.*"slipway files put"/);
});

test('a share is read by a small task that has only that volume, and that goes with its revision', async () => {
  const { name, begin } = await scene.team();
  await scene.apply(
    null,
    manifest('InstanceType', 'tiny', { cpu: 0.2, memory: '512Mi', groups: [name] }),
    manifest('Volume', 'wide', { type: 'nfs', server: 'filer', path: '/', groups: [name] }),
    manifest('Volume', 'narrow', { type: 'nfs', server: 'Filer', path: '/exports/ml/', groups: [name] }),
  );
  const id = await begin('nfs://filer/exports/ml/churn/3');
  const copies = () => db.workload.findMany({ where: { kind: 'FETCH', project: { name } } });
  const spec = { instanceType: 'tiny', command: ['slipway:runner', 'offer', 'narrow', 'churn/3'] };
  expect(await copies()).toMatchObject([{ volumes: ['narrow'], spec }]);
  await expect.poll(async () => (await fetchOf(id)).message).toMatch(/from the volume "narrow". Waiting for its turn/);
  await scene.change(async (tx) => {
    await tx.db.deploymentRevision.delete({ where: { id } });
    tx.announce({ kind: 'FETCH' });
  });
  await expect.poll(copies).toEqual([]);
});

test('a model that does not fit the storage quota is not downloaded, nor unpacked beyond it', async () => {
  const { secret, downloads } = await serveS3({
    large: randomBytes(2 ** 21),
    'm.zip': await zip({ a: Buffer.alloc(2 ** 21) }),
  });
  const { fetch } = await scene.team({ quota: { storage: '1Mi' } });
  expect(await fetch('s3://models/large', secret)).toMatch(/needs 2Mi more.*may store 1Mi/);
  expect(downloads).toEqual([]);
  expect(await fetch('s3://models/m.zip', secret)).toMatch(/was not stored.*may store 1Mi/);
});
