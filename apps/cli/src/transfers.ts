import { join } from 'node:path';
import type { SlipwayClient } from '@slipway/client';
import { PARALLEL_TRANSFERS, saveDownload } from '@slipway/client/node';
import { formatBytes, normalizeFilePath } from '@slipway/specs';
import pMap from 'p-map';
import { count } from './terminal/text.ts';

export interface Transfer {
  path: string;
  size: number;
}

export interface Download extends Transfer {
  url: string;
}

export function describeTransfers(files: Transfer[]): string {
  return `${count(files.length, 'file')}, ${formatBytes(files.reduce((sum, { size }) => sum + size, 0))}B,`;
}

/** Saves files below `folder`, and nowhere else, whatever their paths say. */
export function downloadAll(client: SlipwayClient, files: Download[], folder: string): Promise<Transfer[]> {
  async function save({ path, size, url }: Download): Promise<Transfer> {
    const location = join(folder, normalizeFilePath(path));
    await saveDownload(await client.download(url), location);
    return { path: location, size };
  }
  return pMap(files, save, { concurrency: PARALLEL_TRANSFERS });
}
