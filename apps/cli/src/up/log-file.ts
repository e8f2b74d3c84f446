import { closeSync, copyFileSync, fstatSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';

const MAX_BYTES = 20 * 1024 * 1024;
const ROTATION_CHECK_MS = 60_000;
const TAIL_BYTES = 16_384;

/** The line of a service's last words that names the cause: its own fatal message, or else Node's. */
export function causeIn(output: string): string | undefined {
  const lines = output.trim().split('\n');
  const fatal = lines.findLast((line) => line.startsWith('{"level":"fatal"') && line.endsWith('}'));
  if (fatal) return (JSON.parse(fatal) as { msg?: string }).msg;
  return lines.findLast((line) => /^\w*Error\b/.test(line));
}

/** A service's log. The service writes to it directly, so it loses no line when the supervisor is killed. */
export class LogFile {
  readonly path: string;
  readonly descriptor: number;
  readonly #timer: NodeJS.Timeout;

  constructor(home: string, name: string) {
    this.path = join(home, 'logs', `${name}.log`);
    this.descriptor = openSync(this.path, 'a+', 0o600);
    this.#timer = setInterval(() => this.#rotate(), ROTATION_CHECK_MS).unref();
  }

  get size(): number {
    return fstatSync(this.descriptor).size;
  }

  write(line: string): void {
    try {
      writeSync(this.descriptor, `${line}\n`);
    } catch {
      // A full disk must not take the supervisor down as well.
    }
  }

  /** The end of what was written after `offset`. */
  since(offset: number): string {
    const buffer = Buffer.alloc(TAIL_BYTES);
    const length = readSync(this.descriptor, buffer, 0, TAIL_BYTES, Math.max(offset, this.size - TAIL_BYTES));
    return buffer.toString('utf8', 0, length);
  }

  close(): void {
    clearInterval(this.#timer);
    closeSync(this.descriptor);
  }

  #rotate(): void {
    if (this.size < MAX_BYTES) return;
    try {
      copyFileSync(this.path, `${this.path}.1`);
    } catch {
      // With no room for the copy, emptying the log matters all the more.
    }
    ftruncateSync(this.descriptor);
  }
}
