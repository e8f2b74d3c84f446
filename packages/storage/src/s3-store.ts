import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import {
  AbortMultipartUploadCommand,
  CreateBucketCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  ListMultipartUploadsCommand,
  ListObjectsV2Command,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { messageOf, SlipwayError, type StoredBlob } from '@slipway/specs';
import {
  type Admit,
  type BlobStore,
  type ByteRange,
  digestAt,
  diskError,
  keyOf,
  measure,
  missingBlob,
} from './blob-store.ts';
import { clearDraftsIn } from './drafts.ts';
import type { S3Location } from './s3-location.ts';

const SMALLEST_PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;

/** Says what an administrator has to put right. The SDK's own errors name neither the bucket nor the setting. */
function storeError(error: unknown, bucket: string): SlipwayError {
  const cause = error instanceof S3ServiceException ? `${error.name}: ${error.message}` : messageOf(error);
  const fix = 'An administrator should check SLIPWAY_STORAGE_URL and its credentials.';
  return new SlipwayError('UNAVAILABLE', `The bucket "${bucket}" cannot be used (${cause}). ${fix}`);
}

/**
 * A blob's key is its digest, which is known only after its last byte, and S3 cannot rename. So bytes wait on disk
 * first, which also means that an upload that breaks off leaves nothing in the bucket.
 */
export class S3Store implements BlobStore {
  readonly #location: S3Location;
  readonly #spool: string;
  readonly #client: S3Client;

  constructor(location: S3Location, spool: string) {
    const { endpoint, region, credentials } = location;
    this.#location = location;
    this.#spool = spool;
    this.#client = new S3Client({
      region,
      credentials,
      ...(endpoint && { endpoint, forcePathStyle: true }),
      // Many S3 look-alikes refuse the newer checksums, and readers check the digest anyway.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      // A slow reader holds its connection, and must not keep others from theirs.
      requestHandler: { connectionTimeout: 10_000, httpAgent: { maxSockets: 1024 }, httpsAgent: { maxSockets: 1024 } },
    });
  }

  async write(source: AsyncIterable<Uint8Array>, admit?: Admit): Promise<StoredBlob> {
    const draft = join(this.#spool, randomUUID());
    try {
      await mkdir(this.#spool, { recursive: true });
      const { bytes, result } = measure(source);
      await writeFile(draft, bytes, { mode: 0o400 });
      const blob = result();
      await admit?.(blob);
      await this.#put(draft, blob).catch((error: unknown) => {
        throw storeError(error, this.#location.bucket);
      });
      return blob;
    } catch (error) {
      throw diskError(error);
    } finally {
      await rm(draft, { force: true });
    }
  }

  async read(digest: string, range?: ByteRange): Promise<Readable> {
    const request = new GetObjectCommand({
      ...this.#addressOf(digest),
      Range: range && `bytes=${range.start}-${range.end}`,
    });
    const { Body } = await this.#client.send(request).catch((error: unknown) => {
      throw (error as Error).name === 'NoSuchKey' ? missingBlob(digest) : storeError(error, this.#location.bucket);
    });
    return Body as Readable;
  }

  async remove(digest: string, abortSignal?: AbortSignal): Promise<void> {
    await this.#ifThere(this.#client.send(new DeleteObjectCommand(this.#addressOf(digest)), { abortSignal }));
  }

  async *list(): AsyncIterable<string> {
    let ContinuationToken: string | undefined;
    do {
      const request = new ListObjectsV2Command({ ...this.#allBlobs, ContinuationToken });
      const page = await this.#ifThere(this.#client.send(request));
      yield* (page?.Contents ?? []).flatMap(({ Key }) => this.#digestAt(Key) ?? []);
      ContinuationToken = page?.NextContinuationToken;
    } while (ContinuationToken);
  }

  /** A bucket keeps, and bills, the parts of an upload that was never completed. One page of them goes each time. */
  async clearDrafts(before: Date): Promise<void> {
    await clearDraftsIn(this.#spool, before);
    const page = await this.#ifThere(this.#client.send(new ListMultipartUploadsCommand(this.#allBlobs)));
    for (const { Key, UploadId, Initiated } of page?.Uploads ?? []) {
      if (!this.#digestAt(Key) || !Initiated || Initiated >= before) continue;
      const request = new AbortMultipartUploadCommand({ Bucket: this.#location.bucket, Key, UploadId });
      await this.#ifThere(this.#client.send(request));
    }
  }

  /** A bucket that is made on the first write may not be there yet. */
  #ifThere<T>(reply: Promise<T>): Promise<T | undefined> {
    return reply.catch((error: Error) => {
      if (!/^NoSuch(Bucket|Key|Upload)$/.test(error.name)) throw storeError(error, this.#location.bucket);
      return undefined;
    });
  }

  get #allBlobs(): { Bucket: string; Prefix: string } {
    return { Bucket: this.#location.bucket, Prefix: `${this.#location.prefix}sha256/` };
  }

  #digestAt(key = ''): string | undefined {
    const { prefix } = this.#location;
    return key.startsWith(prefix) ? digestAt(key.slice(prefix.length)) : undefined;
  }

  #addressOf(digest: string): { Bucket: string; Key: string } {
    return { Bucket: this.#location.bucket, Key: this.#location.prefix + keyOf(digest) };
  }

  async #put(file: string, blob: StoredBlob): Promise<void> {
    const { bucket, createBucket } = this.#location;
    try {
      await this.#upload(file, blob);
    } catch (error) {
      if (!createBucket || (error as Error).name !== 'NoSuchBucket') throw error;
      await this.#client.send(new CreateBucketCommand({ Bucket: bucket })).catch((refusal: Error) => {
        // Another write may have got there first.
        if (!refusal.name.startsWith('BucketAlready')) throw refusal;
      });
      await this.#upload(file, blob);
    }
  }

  async #upload(file: string, { digest, size }: StoredBlob): Promise<void> {
    const Body = createReadStream(file, { highWaterMark: 2 ** 20 });
    const partSize = Math.max(SMALLEST_PART_BYTES, Math.ceil(size / MAX_PARTS));
    try {
      await new Upload({ client: this.#client, params: { ...this.#addressOf(digest), Body }, partSize }).done();
    } finally {
      Body.destroy();
    }
  }
}
