import { SlipwayClient } from '@slipway/client/client';
import { previewText } from './preview-text.ts';

export const PREVIEW_BYTES = 128 * 1024;

/** The first bytes of a file that is not empty, as text. Null if they are not text. */
export async function readStart(
  { url, size }: { url: string; size: number },
  signal: AbortSignal,
  most = PREVIEW_BYTES,
): Promise<string | null> {
  const response = await new SlipwayClient({ headers: { range: `bytes=0-${most - 1}` } }).download(url, { signal });
  return previewText(new Uint8Array(await response.arrayBuffer()), size > most) ?? null;
}
