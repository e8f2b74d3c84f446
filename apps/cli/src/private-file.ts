import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText, SlipwayError } from '@slipway/specs';

/** Replaces a file that only its owner may read. A crash leaves the old content or the new. */
export function writePrivateFile(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, text, { mode: 0o600, flush: true });
  renameSync(draft, file);
}

export function writeRecord(file: string, record: object): void {
  writePrivateFile(file, `${JSON.stringify(record, null, 2)}\n`);
}

/** Reads what `writeRecord` wrote, if anything. */
export function readRecord<Shape>(file: string): Partial<Shape> | undefined {
  try {
    return { ...JSON.parse(decodeText(readFileSync(file), file)) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    if (!(error instanceof SyntaxError)) throw error;
    throw new SlipwayError('BAD_USER_INPUT', `${file} is not valid JSON. Mend it, or delete it to start afresh.`);
  }
}
