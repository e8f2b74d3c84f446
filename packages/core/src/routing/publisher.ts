import { EventEmitter, once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { type RoutingTable, SlipwayError } from '@slipway/specs';
import type { Core } from '../core.ts';
import type { EventHub } from '../events/event-hub.ts';
import { buildRoutingTable } from './table.ts';

const RETRY_DELAY_MS = 1000;
/** The table is built and sent whole, so with thousands of deployments a stream of changes would take up a core. */
const SPACING = { msPerDeployment: 0.2, longestMs: 500 };

/** Keeps the routing table current in memory, so that routers can ask for it as often as they like. */
export class RoutingPublisher {
  readonly #core: Core;
  readonly #events: EventHub;
  readonly #published = new EventEmitter().setMaxListeners(0);
  #table: RoutingTable | undefined;
  /** The newest build: the one that is running, or the one that will follow it. */
  #latest: Promise<void> = Promise.resolve();
  #buildQueued = false;
  #nextBuildAt = 0;

  constructor(core: Core, events: EventHub) {
    this.#core = core;
    this.#events = events;
    events.on(({ kind }) => {
      if (kind === 'ACCESS' || kind === 'ROUTES' || kind === 'RESYNC') this.#rebuild();
    });
    this.#rebuild();
  }

  /** The table once it differs from `known`, or null if it is still that one when `signal` aborts. */
  async changedFrom(known: string | undefined, signal: AbortSignal): Promise<RoutingTable | null> {
    for (;;) {
      await this.#latest;
      if (!this.#table || !this.#events.connected) {
        throw new SlipwayError('UNAVAILABLE', 'The database is away, so the routing table cannot be confirmed.');
      }
      if (this.#table.etag !== known) return this.#table;
      if (signal.aborted) return null;
      await once(this.#published, 'table', { signal }).catch(() => undefined);
    }
  }

  #rebuild(): void {
    if (this.#buildQueued) return;
    this.#buildQueued = true;
    this.#latest = this.#latest.then(async () => {
      const waitMs = this.#nextBuildAt - performance.now();
      if (waitMs > 1) await delay(waitMs);
      this.#buildQueued = false;
      try {
        this.#table = await buildRoutingTable(this.#core.db);
        const spacingMs = Math.min(this.#table.deployments.length * SPACING.msPerDeployment, SPACING.longestMs);
        this.#nextBuildAt = performance.now() + spacingMs;
      } catch (err) {
        this.#table = undefined;
        this.#core.log.warn({ err }, 'could not build the routing table');
        void delay(RETRY_DELAY_MS, undefined, { ref: false }).then(() => this.#events.connected && this.#rebuild());
      }
      this.#published.emit('table');
    });
  }
}
