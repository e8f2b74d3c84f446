import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { setTimeout } from 'node:timers/promises';
import { commandLineOf } from '@slipway/db/embedded-cluster';
import { SlipwayError } from '@slipway/specs';
import { readRecord, writeRecord } from '../private-file.ts';

export interface RunningPart {
  pid: number;
  metricsUrl?: string;
}

/** The content of `running.json`. */
interface Running {
  pid: number;
  url: string;
  /** On the command line of each service, to tell it from a stranger that was later given its process id. */
  marker: string;
  parts: Record<string, RunningPart>;
}

const SQLITE_BUSY = 5;

/** A home folder that this process alone runs Slipway from. */
export class Home {
  readonly marker = `--run=${crypto.randomUUID()}`;
  readonly #file: string;
  readonly #lock: DatabaseSync;
  readonly #running: Running;

  constructor(folder: string, url: string) {
    mkdirSync(join(folder, 'logs'), { recursive: true, mode: 0o700 });
    this.#file = join(folder, 'running.json');
    this.#running = { pid: process.pid, url, marker: this.marker, parts: {} };
    // SQLite is Node's only way to a lock of the kernel's, which ends with its process and so is never stale.
    this.#lock = new DatabaseSync(join(folder, 'up.lock'));
    try {
      this.#lock.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    } catch (error) {
      if ((error as { errcode?: number }).errcode !== SQLITE_BUSY) throw error;
      const other = readRecord<Running>(this.#file);
      const where = other ? `, at ${other.url} (process ${other.pid})` : '';
      throw new SlipwayError(
        'CONFLICT',
        `Slipway is already running from ${folder}${where}. Stop it first, or give this one its own SLIPWAY_HOME.`,
      );
    }
  }

  /** Services end by themselves when their supervisor is killed. This ends those that have not done so yet. */
  async endLeftovers(): Promise<void> {
    const { marker, parts = {} } = readRecord<Running>(this.#file) ?? {};
    for (const { pid } of Object.values(parts)) {
      while (marker && (await commandLineOf(pid)).includes(marker)) {
        try {
          process.kill(pid, 'SIGKILL');
        } catch {
          break;
        }
        await setTimeout(20);
      }
    }
    writeRecord(this.#file, this.#running);
  }

  record(name: string, part: RunningPart): void {
    this.#running.parts[name] = part;
    writeRecord(this.#file, this.#running);
  }

  release(): void {
    rmSync(this.#file, { force: true });
    this.#lock.close();
  }
}
