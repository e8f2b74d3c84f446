import { resolve } from 'node:path';
import type { SlipwayClient } from '@slipway/client';
import { uploadSource } from '@slipway/client/node';
import { formatBytes, isUri, SlipwayError } from '@slipway/specs';
import type { LocatedManifest } from '@slipway/specs/manifest-file';
import { count, printable, say } from './terminal/text.ts';

export interface LocalManifest extends LocatedManifest {
  /** What its `source` is relative to. */
  folder: string;
}

/** Uploads a folder of code, and says what that took. Returns the id of its tree. */
export async function sendSource(client: SlipwayClient, project: string, folder: string): Promise<string> {
  const onSkip = (path: string, why: string): void => say(`Left out ${printable(path)}: ${why}.`);
  const { id, fileCount, size, sentFiles } = await uploadSource(client, project, folder, { onSkip });
  say(`Source: ${count(fileCount, 'file')}, ${formatBytes(size)}B; ${sentFiles} had to be sent.`);
  return id;
}

/** The same for a manifest's `source`, unless it has none or that is stored already. */
export async function sendSourceOf(
  client: SlipwayClient,
  project: string,
  { manifest, origin, folder }: LocalManifest,
): Promise<string | undefined> {
  if (manifest.kind !== 'Job' && manifest.kind !== 'Pipeline') return undefined;
  const { source } = manifest.spec;
  if (source === undefined || isUri(source)) return undefined;
  return sendSource(client, manifest.metadata.project ?? project, resolve(folder, source)).catch((error: unknown) => {
    throw error instanceof SlipwayError ? new SlipwayError(error.code, `${origin}: ${error.message}`) : error;
  });
}
