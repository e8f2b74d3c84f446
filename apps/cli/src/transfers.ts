import { join } from 'node:path';
import { type SlipwayClient, sumProgress } from '@slipway/client';
import { PARALLEL_TRANSFERS, saveDownload } from '@slipway/client/node';
import { formatBytes, normalizeFilePath, normalizePath } from '@slipway/specs';
import pMap from 'p-map';
import { withProgress } from './terminal/progress.ts';
import { count } from './terminal/text.ts';

export interface Transfer {
  path: string;
  size: number;
}

export interface Download extends Transfer {
  url: string;
}

/** Takes a path, or the `files:///` URI of one. */
export const remotePath = (typed: string): string => normalizePath(typed.replace(/^(files|phfs):\//, ''));

export function describeTransfers(files: Transfer[]): string {
  return `${count(files.length, 'file')}, ${formatBytes(files.reduce((sum, { size }) => sum + size, 0))}B,`;
}

/** Saves files below `folder`, and nowhere else, whatever their paths say. */
export function downloadAll(client: SlipwayClient, files: Download[], folder: string): Promise<Transfer[]> {
  return withProgress('Downloading', (onProgress) => {
    const progressOf = sumProgress(files, onProgress);
    async function save(file: Download): Promise<Transfer> {
      const [location, report] = [join(folder, normalizeFilePath(file.path)), progressOf(file)];
      return { path: location, size: await saveDownload(client, file.url, location, ({ done }) => report(done)) };
    }
    return pMap(files, save, { concurrency: PARALLEL_TRANSFERS });
  });
}
