import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { digestOf, type LocalFile, listLocalFiles, PARALLEL_TRANSFERS, type SourceFile } from '@slipway/client/node';
import { badInput, normalizeFilePath, quote } from '@slipway/specs';
import { isLitter } from '@slipway/specs/data-files';
import pMap from 'p-map';
import { printable, say } from '../terminal/text.ts';

export async function dataFilesAt(location: string): Promise<LocalFile[]> {
  const stats = await stat(location);
  if (stats.isFile())
    return [{ path: normalizeFilePath(basename(location), 'source'), location, size: stats.size, executable: false }];
  const onSkip = (path: string, why: string): void => say(`Left out ${printable(path)}: ${why}.`);
  // Data is just what .gitignore tends to name.
  return (await listLocalFiles(location, { gitignore: false, onSkip })).filter(({ path }) => !isLitter(path));
}

/** A file, or a folder's content, ready to upload. */
export async function readData(location: string): Promise<SourceFile[]> {
  const files = await dataFilesAt(location);
  if (files.length === 0) throw badInput('source', `${quote(location)} holds no files.`);
  const hashed = async (file: LocalFile): Promise<SourceFile> => ({
    ...file,
    executable: false,
    digest: await digestOf(file.location),
  });
  return pMap(files, hashed, { concurrency: PARALLEL_TRANSFERS });
}
