/** Nothing here connects anywhere or asks a name server: Node's own `request` is replaced. */
import { generateKeyPairSync } from 'node:crypto';
import { parseModelUri } from '@slipway/specs';
import { expect, test, vi } from 'vitest';
import { listRemote } from './list.ts';
import { Web } from './web.ts';

const { request } = vi.hoisted(() => ({ request: vi.fn() }));
vi.mock('node:http', () => ({ request }));
vi.mock('node:https', () => ({ request }));
// Loaded ahead, since that alone can take a test's time.
await import('./s3.ts');

const accessKey = { accessKeyId: 'id', secretAccessKey: 'secret' };
const { privateKey: key } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const serviceAccount = { email: 'reader@example.com', key, tokenUrl: 'https://sign-in.test/token' };

test.each([
  ['s3://models/m', {}, 'models.s3.us-east-1.amazonaws.com'],
  ['s3://models/m', { accessKey, region: 'eu-west-1' }, 'models.s3.eu-west-1.amazonaws.com'],
  ['s3://our.models/m/', { accessKey }, 's3.us-east-1.amazonaws.com'],
  ['s3://models/m', { accessKey, endpoint: 'http://store.test:9000' }, 'store.test'],
  ['gs://models/m', {}, 'storage.googleapis.com'],
  ['gs://models/m', { accessKey }, 'storage.googleapis.com'],
  ['gs://models/m', { serviceAccount }, 'sign-in.test'],
  ['hf://acme/net', {}, 'hub.test'],
  ['hf://acme/net', { endpoint: 'https://mirror.test' }, 'mirror.test'],
  ['https://files.test/m.onnx', {}, 'files.test'],
])('%s, case %#, is refused if its host has a private address', async (uri, login, host) => {
  const resolve = async () => [{ address: '10.0.0.1', family: 4 }];
  const web = new Web({ allowed: [], resolve }, new AbortController().signal);
  await expect(listRemote(web, parseModelUri(uri, 'modelUri'), login, 'https://hub.test')).rejects.toMatchObject({
    message: expect.stringMatching(`^${host} has a private address`),
  });
  expect(request).not.toHaveBeenCalled();
});
