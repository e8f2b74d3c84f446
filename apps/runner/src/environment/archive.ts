/** A pod's disk goes with it, so the gateway keeps what one replica has built for the revision's later ones. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createZstdCompress, createZstdDecompress } from 'node:zlib';
import type { StagedFile } from '@slipway/specs';
import type { Gateway } from '../gateway.ts';
import { stageFile } from '../stage.ts';

const KEPT = ['environments', 'resolutions'];

export interface Cache {
  folder: string;
  gateway: Gateway;
  signal: AbortSignal;
}

function startTar(args: string[], { folder, signal }: Cache) {
  const tar = spawn('tar', args, { cwd: folder, signal });
  const ended = Promise.all([once(tar, 'close'), text(tar.stderr as Readable)]).then(([[code], errors]) => {
    if (code !== 0) throw new Error(errors.trim() || `tar ended with code ${code}.`);
  });
  return { stdin: tar.stdin, stdout: tar.stdout, ended };
}

const discard = (folder: string, names: string[]): Promise<unknown> =>
  Promise.all(names.map((name) => rm(join(folder, name), { recursive: true, force: true })));

export async function restoreCache(archive: StagedFile, cache: Cache): Promise<void> {
  const { folder, gateway, signal } = cache;
  await mkdir(folder, { recursive: true });
  await discard(folder, [archive.path, ...KEPT]);
  try {
    await stageFile(archive, folder, undefined, (digest, save) => gateway.download(digest, signal, save));
    const { stdin, ended } = startTar(['-xf', '-'], cache);
    await Promise.all([pipeline(createReadStream(join(folder, archive.path)), createZstdDecompress(), stdin), ended]);
  } catch (error) {
    await discard(folder, KEPT);
    throw error;
  } finally {
    await discard(folder, [archive.path]);
  }
}

export async function saveCache(name: string, cache: Cache): Promise<void> {
  const { folder, gateway, signal } = cache;
  const file = join(folder, name);
  try {
    const { stdout, ended } = startTar(['-cf', '-', ...KEPT.filter((each) => existsSync(join(folder, each)))], cache);
    await Promise.all([pipeline(stdout, createZstdCompress(), createWriteStream(file)), ended]);
    await gateway.tryOnce({ method: 'PUT', path: `environment/archives/${name}`, file, signal, read: text });
  } finally {
    await discard(folder, [name]);
  }
}
