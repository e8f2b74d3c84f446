import { api } from '@/api/api.ts';
import { previewText } from './preview-text.ts';

export const PREVIEW_BYTES = 128 * 1024;

export interface PreviewedFile {
  path: string;
  url: string;
  size: number;
  digest: string;
}

/** From `start` up to `end`. */
export async function readRange(url: string, start: number, end: number, signal: AbortSignal): Promise<ArrayBuffer> {
  if (end <= start) return new ArrayBuffer(0);
  return (await api.download(url, { signal, headers: { range: `bytes=${start}-${end - 1}` } })).arrayBuffer();
}

/** The first bytes of a file that is not empty, as text. Null if they are not text. */
export async function readStart(
  { url, size }: { url: string; size: number },
  signal: AbortSignal,
  most = PREVIEW_BYTES,
): Promise<string | null> {
  return previewText(new Uint8Array(await readRange(url, 0, most, signal)), size > most) ?? null;
}
