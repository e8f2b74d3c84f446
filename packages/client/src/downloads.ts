/** Downloads that resume, after a lost connection and in a later process alike. */
import { createHash, hash } from 'node:crypto';
import { constants, createReadStream, createWriteStream } from 'node:fs';
import { mkdir, open, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { SlipwayError } from '@slipway/specs/errors';
import type { SlipwayClient } from './client.ts';
import { hasCode, unreachable } from './errors.ts';
import { BRIEF, PATIENT, persist } from './persist.ts';
import type { OnProgress } from './uploads.ts';

const sizeOf = async (location: string): Promise<number> => (await stat(location).catch(() => undefined))?.size ?? 0;

/** Adds what `draft` lacks. False if the whole is then not what the server has. */
async function complete(client: SlipwayClient, url: string, draft: string, onProgress?: OnProgress): Promise<boolean> {
  const had = await sizeOf(draft);
  const response = await client
    .download(url, { headers: had > 0 ? { range: `bytes=${had}-` } : {} })
    .catch((error: unknown) => {
      // The draft is no shorter than the file.
      if (had === 0 || !hasCode(error, 'BAD_USER_INPUT')) throw error;
    });
  if (!response) return false;
  const start = response.status === 206 ? had : 0;
  const total = start + Number(response.headers.get('content-length'));
  const sum = createHash('sha256');
  if (start > 0) for await (const chunk of createReadStream(draft, { end: start - 1 })) sum.update(chunk as Buffer);

  let cut: unknown;
  async function* arriving(body: AsyncIterable<Uint8Array> | Uint8Array[]): AsyncIterable<Uint8Array> {
    let done = start;
    try {
      for await (const chunk of body) {
        sum.update(chunk);
        done += chunk.length;
        onProgress?.({ done, total });
        yield chunk;
      }
    } catch (error) {
      // Ending in order lets what has arrived be written.
      cut = error;
    }
  }
  await mkdir(dirname(draft), { recursive: true });
  const { O_WRONLY, O_CREAT, O_TRUNC, O_NOFOLLOW } = constants;
  const fd = await open(draft, O_WRONLY | O_CREAT | O_NOFOLLOW | (start === 0 ? O_TRUNC : 0));
  await pipeline(
    arriving((response.body as AsyncIterable<Uint8Array> | null) ?? []),
    createWriteStream(draft, { fd, start }),
  );
  if (cut) throw cut instanceof TypeError ? unreachable(response.url, cut) : cut;
  const [digest] = /sha256:[0-9a-f]{64}/.exec(response.headers.get('etag') ?? '') ?? [];
  return digest ? digest === `sha256:${sum.digest('hex')}` : start === 0;
}

/** Streams `url` to disk, and returns its size. An existing file is replaced only once the new one is whole and right. */
export async function saveDownload(
  client: SlipwayClient,
  url: string,
  location: string,
  onProgress?: OnProgress,
): Promise<number> {
  const draft = join(dirname(location), `.slipway-${hash('sha256', basename(location)).slice(0, 16)}.part`);
  /** Keeps trying for as long as each round of tries gets further. */
  async function fetchAll(): Promise<boolean> {
    for (let [had, tries] = [await sizeOf(draft), BRIEF]; ; tries = PATIENT) {
      try {
        return await persist(tries, () => complete(client, url, draft, onProgress));
      } catch (error) {
        const has = await sizeOf(draft);
        if (!hasCode(error, 'UNAVAILABLE') || has <= had) throw error;
        had = has;
      }
    }
  }
  // A draft may be of a file that has changed since, so a wrong result gets a second try from the start.
  for (let tries = 0; tries < 2; tries++) {
    if (await fetchAll()) {
      await rename(draft, location);
      return sizeOf(location);
    }
    await rm(draft, { force: true });
  }
  throw new SlipwayError(
    'UNAVAILABLE',
    `${basename(location)} arrived damaged: its digest is wrong. It was not saved.`,
  );
}
