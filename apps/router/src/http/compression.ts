import { promisify } from 'node:util';
import { deflate, gzip } from 'node:zlib';

/** A smaller reply fits one packet anyway. */
export const MIN_COMPRESSED_BYTES = 1400;

const packers = { gzip: promisify(gzip), deflate: promisify(deflate) };
export type Encoding = keyof typeof packers;

/** The encoding that the caller likes best of those that we have. */
export function chooseEncoding(accepted: string | undefined): Encoding | undefined {
  let best: Encoding | undefined;
  let bestWeight = 0;
  for (const [, name = '', given] of (accepted ?? '').matchAll(/\b(gzip|deflate)\b *(?:; *q=([\d.]+))?/gi)) {
    const weight = Number(given ?? 1);
    if (weight > bestWeight) [best, bestWeight] = [name.toLowerCase() as Encoding, weight];
  }
  return best;
}

/** At the fastest level: a caller is waiting, and the others gain little on numbers. */
export function compress(body: string | Uint8Array, encoding: Encoding): Promise<Buffer> {
  return packers[encoding](body, { level: 1, chunkSize: 64 * 1024 });
}
