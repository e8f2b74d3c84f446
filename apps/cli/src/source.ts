import { resolve } from 'node:path';
import type { SlipwayClient } from '@slipway/client';
import { type SourceFile, sourceFilesIn, uploadSourceFiles } from '@slipway/client/node';
import { formatBytes, isUri, SlipwayError } from '@slipway/specs';
import type { LocatedManifest } from '@slipway/specs/manifest-file';
import { readData } from './datasets/local.ts';
import { withProgress } from './terminal/progress.ts';
import { count, printable, say } from './terminal/text.ts';

export interface LocalManifest extends LocatedManifest {
  /** What its `source` is relative to. */
  folder: string;
  /** Its source, if the manifest was made from just these files. */
  files?: SourceFile[];
}

export function readSource(folder: string): Promise<SourceFile[]> {
  return sourceFilesIn(folder, { onSkip: (path, why) => say(`Left out ${printable(path)}: ${why}.`) });
}

/** Uploads a folder of code or files of data, and says what that took. Returns the id of its tree. */
export async function sendSource(
  client: SlipwayClient,
  project: string,
  source: string | SourceFile[],
): Promise<string> {
  const files = typeof source === 'string' ? await readSource(source) : source;
  const { id, fileCount, size, sentFiles } = await withProgress('Uploading', (onProgress) =>
    uploadSourceFiles(client, project, files, { onProgress }),
  );
  say(`Source: ${count(fileCount, 'file')}, ${formatBytes(size)}B; ${sentFiles} had to be sent.`);
  return id;
}

/** The same for a manifest's `source`, unless it has none or that is stored already. */
export async function sendSourceOf(
  client: SlipwayClient,
  project: string,
  { manifest, origin, locate, folder, files }: LocalManifest,
): Promise<string | undefined> {
  const { kind } = manifest;
  if (kind !== 'Job' && kind !== 'Pipeline' && kind !== 'Trigger' && kind !== 'Dataset') return undefined;
  const source = manifest.kind === 'Trigger' ? manifest.spec.job?.source : manifest.spec.source;
  if (source === undefined || isUri(source)) return undefined;
  const location = resolve(folder, source);
  const send = async (): Promise<string> =>
    sendSource(
      client,
      manifest.metadata.project ?? project,
      kind === 'Dataset' ? await readData(location) : (files ?? location),
    );
  return send().catch((error: unknown) => {
    const place = locate?.(manifest.kind === 'Trigger' ? ['spec', 'job', 'source'] : ['spec', 'source']) ?? origin;
    throw error instanceof SlipwayError ? new SlipwayError(error.code, `${place}: ${error.message}`) : error;
  });
}
