import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from '@slipway/service';
import pg from 'pg';
import { EVENT_CHANNEL, type PlatformEvent } from './events.ts';

type Listener = (event: PlatformEvent) => void;

const RECONNECT_DELAY_MS = 500;
const HEARTBEAT_MS = 10_000;

/** Shares one LISTEN connection among all of a process's listeners, and tells them to resync after a gap. */
export class EventHub {
  readonly #listeners = new Set<Listener>();
  readonly #databaseUrl: string;
  readonly #log: Logger;
  #client: pg.Client | undefined;
  #closed = false;

  constructor(databaseUrl: string, log: Logger) {
    this.#databaseUrl = databaseUrl;
    this.#log = log;
  }

  /** False while events may be going unheard. */
  get connected(): boolean {
    return this.#client !== undefined;
  }

  async connect(): Promise<void> {
    const client = new pg.Client({
      connectionString: this.#databaseUrl,
      connectionTimeoutMillis: 5000,
      query_timeout: 5000,
    });
    client.on('error', (err) => this.#log.warn({ err }, 'lost the event connection'));
    client.on('notification', ({ payload }) => this.#emit(JSON.parse(payload ?? '') as PlatformEvent));
    try {
      await client.connect();
      await client.query(`LISTEN ${EVENT_CHANNEL}`);
    } catch (error) {
      void client.end();
      throw error;
    }
    if (this.#closed) return client.end();
    // A connection that died in silence would look just like a quiet platform.
    const heartbeat = setInterval(() => client.query('SELECT 1').catch(() => client.end()), HEARTBEAT_MS).unref();
    client.once('end', () => {
      clearInterval(heartbeat);
      this.#client = undefined;
      void this.#reconnect();
    });
    this.#client = client;
    this.#emit({ kind: 'RESYNC' });
  }

  on(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /**
   * Yields RESYNC at once, then the events that `wanted` accepts until `signal` aborts. Events that arrive while
   * the consumer is busy come as one batch, without repeats, so a slow consumer holds little.
   */
  async *watch(wanted: (event: PlatformEvent) => boolean, signal: AbortSignal): AsyncGenerator<PlatformEvent[]> {
    const resync: [string, PlatformEvent][] = [['resync', { kind: 'RESYNC' }]];
    let pending = new Map(resync);
    let wake = (): void => {};
    const onAbort = (): void => wake();
    const off = this.on((event) => {
      if (event.kind !== 'RESYNC' && !wanted(event)) return;
      if (pending.size >= 100) pending = new Map(resync);
      pending.set(JSON.stringify(event), event);
      wake();
    });
    signal.addEventListener('abort', onAbort);
    try {
      while (!signal.aborted) {
        const batch = [...pending.values()];
        pending = new Map();
        if (batch.length > 0) yield batch;
        else
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
      }
    } finally {
      off();
      signal.removeEventListener('abort', onAbort);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#client?.end();
  }

  #emit(event: PlatformEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  async #reconnect(): Promise<void> {
    while (!this.#closed && !this.#client) {
      await delay(RECONNECT_DELAY_MS);
      await this.connect().catch((err: unknown) => this.#log.debug({ err }, 'the database is still away'));
    }
  }
}
