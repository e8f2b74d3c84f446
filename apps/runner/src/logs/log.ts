import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { LogBatch } from '@slipway/specs';
import { messageOf } from '@slipway/specs/errors';
import { Failure } from '../failure.ts';
import { type Gateway, GatewayAway } from '../gateway.ts';
import { MAX_LOG_BATCH_LINES } from '../protocol-limits.ts';
import { LineReader } from './lines.ts';
import { Masker } from './mask.ts';
import { Spool } from './spool.ts';

type Line = LogBatch['lines'][number];

const SPOOL_BYTES = 256 * 1024 * 1024;
/** JSON spends up to six bytes on a character, and the gateway takes 4 MiB. */
const BATCH_CHARACTERS = 512 * 1024;
/** The first line goes out at once. Those that follow it gather for this long, since each batch costs a transaction. */
const GATHER_MS = 100;

/** Sends lines to the gateway in order. Memory holds one batch under way and one that is filling; the rest waits on disk. */
export class Log {
  readonly #gateway: Pick<Gateway, 'sendLogs'>;
  readonly #replica: string | null;
  readonly #spool: Spool;
  readonly #writer = randomUUID();
  readonly #progress = new EventEmitter();
  readonly #closing = new AbortController();
  #secrets: string[] = [];
  #lines: Line[] = [];
  #characters = 0;
  #sequence = 0;
  #shipping: Promise<void> | null = null;
  #abandoned = false;

  constructor(gateway: Pick<Gateway, 'sendLogs'>, folder: string, replica: string | null, spoolBytes = SPOOL_BYTES) {
    this.#gateway = gateway;
    this.#replica = replica;
    this.#spool = new Spool(folder, spoolBytes);
  }

  hide(secrets: string[]): void {
    this.#secrets = secrets;
  }

  mask(text: string): string {
    return new Masker(this.#secrets).end(text);
  }

  reader(stream: Line['stream'], onLine?: (text: string) => void): LineReader {
    return new LineReader(this.#secrets, (text) => {
      this.#add({ time: Date.now(), stream, text });
      onLine?.(text);
    });
  }

  /** The platform's own words. */
  note(text: string): void {
    const reader = this.reader('SYSTEM');
    reader.push(Buffer.from(text));
    reader.end();
  }

  /** Resolves when there is room for more. Meanwhile the command blocks on its pipe, so nothing is dropped. */
  async room(signal: AbortSignal): Promise<void> {
    while (this.#spool.isFull && !this.#abandoned && !signal.aborted) {
      await once(this.#progress, 'sent', { signal }).catch(() => {});
    }
  }

  /** Resolves when everything is sent, or the gateway has stayed away for too long. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#shipping;
  }

  #add(line: Line): void {
    if (this.#abandoned) return;
    this.#lines.push(line);
    this.#characters += line.text.length;
    if (this.#lines.length >= MAX_LOG_BATCH_LINES || this.#characters >= BATCH_CHARACTERS) {
      this.#spool.add(this.#seal());
    }
    this.#shipping ??= this.#ship();
  }

  #seal(): Buffer {
    const batch: LogBatch = {
      writer: this.#writer,
      sequence: this.#sequence++,
      replica: this.#replica,
      lines: this.#lines,
    };
    this.#lines = [];
    this.#characters = 0;
    return Buffer.from(JSON.stringify(batch));
  }

  async #ship(): Promise<void> {
    await new Promise(setImmediate);
    while (!this.#abandoned && !(this.#spool.isEmpty && this.#lines.length === 0)) {
      await this.#sendNext().catch((error: unknown) => {
        this.#abandoned = error instanceof Failure;
        console.error(`Log lines were lost: ${messageOf(error)}`);
      });
      this.#progress.emit('sent');
      if (this.#spool.isEmpty) await delay(GATHER_MS, null, { signal: this.#closing.signal }).catch(() => {});
    }
    this.#shipping = null;
  }

  async #sendNext(): Promise<void> {
    const batch = this.#spool.isEmpty ? this.#seal() : this.#spool.take();
    for (;;) {
      try {
        return await this.#gateway.sendLogs(batch);
      } catch (error) {
        if (!(error instanceof GatewayAway) || this.#closing.signal.aborted) throw error;
      }
    }
  }
}
