import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** None if there is no such folder. */
export function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT' && error.code !== 'ENOTDIR') throw error;
    return [];
  });
}

export async function clearDraftsIn(folder: string, before: Date): Promise<void> {
  for (const name of (await namesIn(folder)).filter((candidate) => UUID.test(candidate))) {
    const stats = await stat(join(folder, name)).catch(() => undefined);
    if (stats && stats.mtime < before) await rm(join(folder, name), { force: true });
  }
}
