import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';

import { pipeline } from 'node:stream';
import { createUnzip } from 'node:zlib';

const STAMP = /_sklearn_version[\s\S]{1,24}?(\d+\.\d+(?:\.\d+)?(?:\.post\d+)?)[^\d.]/;
const OVERLAP = 128;

async function isCompressed(file: string): Promise<boolean> {
  await using handle = await open(file);
  const { buffer } = await handle.read(Buffer.alloc(1), 0, 1, 0);
  return buffer[0] === 0x78 || buffer[0] === 0x1f;
}

/** The version that scikit-learn stamps into a pickle, which is read as bytes and never run. Null if there is none. */
export async function sklearnVersionIn(file: string): Promise<string | null> {
  try {
    const isPacked = await isCompressed(file);
    const stored = createReadStream(file);
    let text = '';
    // An error of either stream reaches the loop, so the callback has nothing to do.
    for await (const chunk of isPacked ? pipeline(stored, createUnzip(), () => {}) : stored) {
      text = text.slice(-OVERLAP) + (chunk as Buffer).toString('latin1');
      const version = STAMP.exec(text)?.[1];
      if (version) return version;
    }
  } catch {
    // The server that loads a damaged file has more to say about it.
  }
  return null;
}
