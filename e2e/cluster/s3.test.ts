import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { openBlobStore } from '@slipway/storage';
import { afterAll, expect, test } from 'vitest';
import { blobStoreContract, sizesIn } from '../../packages/storage/test/blob-store-contract.ts';
import { folderWith, unique } from '../support/projects.ts';
import { startS3 } from './support/servers.ts';

const s3 = await startS3();
afterAll(s3.stop);

const write = async (url: string, env = s3.credentials) =>
  (await openBlobStore(url, { spool: folderWith(), env })).write(Readable.from([Buffer.from('bytes')]));

blobStoreContract(async () => {
  const [bucket, spool] = [unique('bucket'), folderWith()];
  const store = await openBlobStore(`${s3.urlOf(bucket)}&createBucket=true`, { spool, env: s3.credentials });
  return {
    open: () => store,
    sizes: async () => [...(await sizesIn(join(s3.root, bucket))), ...(await sizesIn(spool))],
  };
});

test('blobs go under the prefix', async () => {
  await write(`${s3.urlOf('shared/team%20a/slipway/')}&createBucket=true`);
  expect(readdirSync(join(s3.root, 'shared', 'team a', 'slipway'))).toEqual(['sha256']);
});

test('a missing bucket and a wrong key are named', async () => {
  await expect(write(s3.urlOf('mistyped'))).rejects.toThrow(/bucket "mistyped".*NoSuchBucket.*SLIPWAY_STORAGE_URL/);
  const env = { ...s3.credentials, AWS_SECRET_ACCESS_KEY: 'wrong' };
  await expect(write(s3.urlOf('shared'), env)).rejects.toThrow('SignatureDoesNotMatch');
});
