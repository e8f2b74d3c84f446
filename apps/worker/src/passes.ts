import type { Core } from '@slipway/core/core';
import type { Ring } from '@slipway/core/queue/doorbell';
import { Histogram, type Registry } from 'prom-client';
import type { Reconcilers } from './reconcilers.ts';

const FIRST_RETRY_MS = 250;
/** Beyond this the sweep comes sooner than the retry would. */
const MAX_RETRIES = 6;

/** Runs reconcilers, measures them, and rings again with a growing delay for one that failed. */
export class Passes {
  readonly #core: Core;
  readonly #reconcilers: Reconcilers;
  readonly #durations: Histogram<'subject' | 'outcome'>;
  readonly #retries = new Map<string, { count: number; timer: NodeJS.Timeout }>();

  constructor(core: Core, reconcilers: Reconcilers, metrics: Registry) {
    this.#core = core;
    this.#reconcilers = reconcilers;
    this.#durations = new Histogram({
      name: 'slipway_reconcile_duration_seconds',
      help: 'Time for one pass of a reconciler.',
      labelNames: ['subject', 'outcome'],
      buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
      registers: [metrics],
    });
  }

  /** Never rejects. */
  async run(ring: Ring): Promise<void> {
    const { subject, id } = ring;
    const key = `${subject}/${id}`;
    const { count = 0, timer } = this.#retries.get(key) ?? {};
    clearTimeout(timer);
    this.#retries.delete(key);
    const end = this.#durations.startTimer({ subject });
    try {
      await this.#reconcilers[subject](id);
      end({ outcome: 'ok' });
    } catch (err) {
      end({ outcome: 'error' });
      this.#core.log.error({ err, subject, id, retries: count }, 'a pass failed');
      if (count >= MAX_RETRIES) return;
      const retry = setTimeout(() => void this.#core.doorbell.ring([ring]), FIRST_RETRY_MS * 2 ** count);
      this.#retries.set(key, { count: count + 1, timer: retry });
    }
  }

  close(): void {
    for (const { timer } of this.#retries.values()) clearTimeout(timer);
  }
}
