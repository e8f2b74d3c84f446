import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A queue of encoded batches on disk. */
export class Spool {
  readonly #folder: string;
  /** Batches that the disk had no room for. */
  readonly #inMemory = new Map<number, Buffer>();
  readonly #capacity: number;
  #first = 0;
  #next = 0;
  #bytes = 0;

  constructor(folder: string, capacity: number) {
    this.#folder = folder;
    this.#capacity = capacity;
  }

  get isEmpty(): boolean {
    return this.#first === this.#next;
  }

  /** A full spool still takes batches. It is for the writer to pause. */
  get isFull(): boolean {
    return this.#bytes > this.#capacity || this.#inMemory.size > 0;
  }

  add(batch: Buffer): void {
    const index = this.#next++;
    this.#bytes += batch.length;
    try {
      writeFileSync(this.#path(index), batch);
    } catch {
      this.#inMemory.set(index, batch);
    }
  }

  take(): Buffer {
    const index = this.#first++;
    const batch = this.#inMemory.get(index) ?? readFileSync(this.#path(index));
    this.#inMemory.delete(index);
    rmSync(this.#path(index), { force: true });
    this.#bytes -= batch.length;
    return batch;
  }

  #path(index: number): string {
    return join(this.#folder, `${index}.json`);
  }
}
