import type { Stats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { FileRef } from '@slipway/specs';
import { messageOf, quote } from '@slipway/specs/errors';
import { normalizeFilePath } from '@slipway/specs/paths';
import pMap from 'p-map';
import { Failure } from './failure.ts';
import type { Gateway } from './gateway.ts';
import type { Log } from './logs/log.ts';
import { MAX_TREE_FILES } from './protocol-limits.ts';
import { PARALLEL_TRANSFERS } from './stage.ts';

interface Found {
  /** By the path that the file is stored under. */
  files: Map<string, { location: string; executable: boolean }>;
  problems: string[];
}

const identityOf = ({ dev, ino }: Stats): string => `${dev}/${ino}`;

/** Links are followed: `best -> epoch-7` is a common way to name a result. */
async function findFiles(root: string, log: Log): Promise<Found> {
  const found: Found = { files: new Map(), problems: [] };
  async function visit(path: string, ancestors: string[]): Promise<void> {
    const location = join(root, path);
    const stats = await stat(location).catch(() => null);
    if (stats?.isFile()) {
      const stored = normalizeFilePath(path, 'its name');
      if (found.files.has(stored)) throw new Error('another file has the same name in another Unicode form.');
      found.files.set(stored, { location, executable: (stats.mode & 0o100) !== 0 });
    } else if (stats?.isDirectory() && !ancestors.includes(identityOf(stats))) {
      for (const name of (await readdir(location)).sort()) {
        if (found.files.size > MAX_TREE_FILES) return;
        const child = join(path, name);
        await visit(child, [...ancestors, identityOf(stats)]).catch((error: unknown) => {
          found.problems.push(`${quote(child)}: ${messageOf(error)}`);
        });
      }
    } else if (!stats && path.includes('\uFFFD')) {
      throw new Error('its name is not valid UTF-8.');
    } else if (path) {
      log.note(`The output ${quote(path)} is left out: it is a broken or circular link, a pipe or a socket.`);
    }
  }
  await visit('', []);
  if (found.files.size > MAX_TREE_FILES) {
    found.problems.unshift(`there are more than ${MAX_TREE_FILES} files. Pack them into an archive.`);
  }
  return found;
}

/** Keeps every file that can be kept, and then fails if there was one that could not. */
export async function saveOutputs(folder: string, gateway: Gateway, log: Log): Promise<void> {
  const { files, problems } = await findFiles(folder, log);
  const uploaded = await pMap(
    [...files].slice(0, MAX_TREE_FILES),
    async ([path, { location, executable }]): Promise<FileRef[]> => {
      try {
        return [{ path, executable, digest: (await gateway.upload(location)).digest }];
      } catch (error) {
        if (error instanceof Failure) throw error;
        problems.push(`${quote(path)}: ${messageOf(error)}`);
        return [];
      }
    },
    { concurrency: PARALLEL_TRANSFERS },
  );
  if (files.size > 0) await gateway.reportOutputs({ files: uploaded.flat() });
  if (problems.length === 0) return;
  throw new Error(problems[0] + (problems.length > 1 ? ` (and ${problems.length - 1} more)` : ''));
}
