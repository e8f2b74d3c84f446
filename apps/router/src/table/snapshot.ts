import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Logger } from '@slipway/service';
import { messageOf } from '@slipway/specs';
import { Table } from './table.ts';

export interface Snapshot {
  table: Table;
  /** When the gateway last said that the table was current, in milliseconds since 1970. */
  confirmedAt: number;
}

/** Keeps the table on disk, for a restart while the gateway is down. Failures are logged: serving goes on without. */
export class SnapshotFile {
  readonly #path: string;
  readonly #log: Logger;
  #unsaved: Snapshot | undefined;
  #saving: Promise<void> = Promise.resolve();

  constructor(home: string, log: Logger) {
    this.#path = join(home, 'router', 'table.json');
    this.#log = log;
  }

  async load(): Promise<Snapshot | undefined> {
    try {
      const { table, confirmedAt } = JSON.parse(await readFile(this.#path, 'utf8'));
      return { table: new Table(table), confirmedAt: Math.min(Number(confirmedAt) || 0, Date.now()) };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') {
        this.#log.warn({ cause: messageOf(error) }, 'ignoring the saved routing table');
      }
      return undefined;
    }
  }

  /** Saves in the background. Of the snapshots that arrive during one write, only the last is written. */
  save(snapshot: Snapshot): void {
    this.#unsaved = snapshot;
    this.#saving = this.#saving.then(() => this.#write());
  }

  saved(): Promise<void> {
    return this.#saving;
  }

  async #write(): Promise<void> {
    if (!this.#unsaved) return;
    const text = JSON.stringify({ confirmedAt: this.#unsaved.confirmedAt, table: this.#unsaved.table.source });
    this.#unsaved = undefined;
    const draft = `${this.#path}.${process.pid}`;
    try {
      await mkdir(dirname(this.#path), { recursive: true, mode: 0o700 });
      await writeFile(draft, text, { mode: 0o600, flush: true });
      await rename(draft, this.#path);
    } catch (error) {
      this.#log.warn({ cause: messageOf(error) }, 'could not save the routing table');
    }
  }
}
