import type { ByteRange } from '@slipway/storage';
import type { Bytes } from '../../artifacts/content.ts';

/** One thing in an archive, under the name that it has there. A file's bytes must be read before the next entry, if at all. */
export type Entry = { name: string } & (
  | { type: 'file'; size: number; bytes: Bytes }
  | { type: 'symlink' | 'hardlink'; target: string }
  | { type: 'folder' }
);

export interface Packed {
  size: number;
  read(range?: ByteRange): Bytes;
}

/** What is wrong with an archive, as the end of a sentence that starts with its name. */
export class BadArchive extends Error {}
