import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@slipway/service';
import { messageOf, ROUTING_TABLE_PATH } from '@slipway/specs';
import { Agent, request } from 'undici';
import { type Snapshot, SnapshotFile } from './snapshot.ts';
import { Table } from './table.ts';

export interface SyncOptions {
  gatewayUrl: string;
  key: string;
  home: string;
  maxStaleSeconds: number;
  log: Logger;
  onChange(table: Table): void;
}

const LONGEST_WAIT_SECONDS = 25;
const POLL_GRACE_MS = 10_000;
const LONGEST_BACKOFF_MS = 1000;
const CATCH_UP_TIMEOUT_MS = 2000;
/** However many requests miss, the gateway is asked no more often than this. */
const CATCH_UP_INTERVAL_MS = 50;
/** How long misses are refused at once after the gateway left a catch-up unanswered. */
const CATCH_UP_PAUSE_MS = 10_000;

/** Keeps the routing table in step with the gateway. */
export class TableSync {
  readonly #options: SyncOptions;
  readonly #file: SnapshotFile;
  readonly #agent = new Agent();
  readonly #stopping = new AbortController();
  #current: Snapshot | undefined;
  #following: Promise<void> | undefined;
  #lastCatchUp: Promise<void> = Promise.resolve();
  #nextCatchUp: Promise<void> | undefined;
  #catchUpNotBefore = 0;
  #catchUpPausedUntil = 0;

  constructor(options: SyncOptions) {
    this.#options = options;
    this.#file = new SnapshotFile(options.home, options.log);
  }

  get table(): Table | undefined {
    return this.#current?.table;
  }

  get ageMs(): number {
    return this.#current ? Date.now() - this.#current.confirmedAt : Number.POSITIVE_INFINITY;
  }

  get stale(): boolean {
    // A confirmation has some age by the time it is used, so the bound cannot be zero.
    return this.ageMs > Math.max(this.#options.maxStaleSeconds, 1) * 1000;
  }

  async start(): Promise<void> {
    this.#current = await this.#file.load();
    if (this.#current) this.#options.onChange(this.#current.table);
    // Asking first keeps a token that was revoked during the restart from working again for a moment.
    await this.catchUp();
    this.#following = this.#follow();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#agent.destroy();
    await this.#following;
    await this.#file.saved();
  }

  /**
   * Resolves once the table holds every change made before this call, or the gateway has failed to say. A question
   * already under way may predate the change, so callers share the next one instead.
   */
  catchUp(): Promise<void> {
    if (performance.now() < this.#catchUpPausedUntil) return Promise.resolve();
    this.#nextCatchUp ??= this.#lastCatchUp.then(async () => {
      const wait = this.#catchUpNotBefore - performance.now();
      if (wait > 0) await sleep(wait);
      this.#nextCatchUp = undefined;
      this.#catchUpNotBefore = performance.now() + CATCH_UP_INTERVAL_MS;
      if (performance.now() >= this.#catchUpPausedUntil) await this.#askNow();
    });
    this.#lastCatchUp = this.#nextCatchUp;
    return this.#nextCatchUp;
  }

  async #askNow(): Promise<void> {
    const signal = AbortSignal.timeout(CATCH_UP_TIMEOUT_MS);
    try {
      while (!(await this.#ask(0, signal)));
    } catch {
      // A gateway that refuses or errs does so quickly, and may be back for the next miss. Only silence is costly.
      if (signal.aborted) this.#catchUpPausedUntil = performance.now() + CATCH_UP_PAUSE_MS;
    }
  }

  async #follow(): Promise<void> {
    const { maxStaleSeconds, log } = this.#options;
    const { signal } = this.#stopping;
    const longestWait = Math.min(LONGEST_WAIT_SECONDS, Math.max(1, Math.floor(maxStaleSeconds / 3)));
    let failures = 0;
    while (!signal.aborted) {
      try {
        const wait = failures > 0 ? 0 : longestWait;
        await this.#ask(wait, AbortSignal.timeout(wait * 1000 + POLL_GRACE_MS));
        if (failures > 0) log.info('following the routing table again');
        failures = 0;
      } catch (error) {
        if (signal.aborted) return;
        if (failures++ === 0) log.warn({ cause: messageOf(error) }, 'cannot get the routing table; trying again');
        await sleep(Math.min(LONGEST_BACKOFF_MS, 25 * 2 ** failures), undefined, { signal }).catch(() => {});
      }
    }
  }

  /** False when another answer came in meanwhile and differs: etags have no order, so either might be the newer. */
  async #ask(wait: number, signal: AbortSignal): Promise<boolean> {
    const { gatewayUrl, key, onChange } = this.#options;
    const known = this.table;
    const { statusCode, body } = await request(`${gatewayUrl}${ROUTING_TABLE_PATH}`, {
      query: { known: known?.source.etag ?? '', wait },
      headers: { authorization: `Bearer ${key}` },
      dispatcher: this.#agent,
      signal,
    });
    const text = await body.text();
    const table = statusCode === 200 ? new Table(JSON.parse(text)) : statusCode === 304 && known;
    if (!table) {
      const hint = statusCode === 401 ? ' Give both the same SLIPWAY_SECRET_KEY or SLIPWAY_ROUTING_KEY.' : '';
      throw new Error(`The gateway answered ${statusCode}.${hint}`);
    }
    this.#catchUpPausedUntil = 0;
    if (this.table !== known) return this.table?.source.etag === table.source.etag;

    this.#current = { table, confirmedAt: Date.now() };
    if (table !== known) onChange(table);
    // Callers cause catch-ups, so one that brings no news must not cause a write.
    if (table !== known || wait > 0) this.#file.save(this.#current);
    return true;
  }
}
