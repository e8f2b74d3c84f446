/** The counts behind reports and metrics. They are plain numbers, as a library's look-up by labels costs too much. */
import { latencyBucketOf, MAX_DISAGREEMENTS, type TrafficReport } from '@slipway/specs';
import type { Predictions } from '../serving/contract.ts';
import { CustomMetrics } from './custom-metrics.ts';
import { Histogram, SECONDS } from './exposition.ts';

type Traffic = Omit<TrafficReport, 'deployment' | 'revision'>;
type Comparison = NonNullable<Traffic['comparison']>;

const BATCH_SIZES = [1, 2, 4, 8, 16, 32, 64, 128, 256];

/** How many requests were under way, on average. */
export class LoadMeter {
  #count = 0;
  #area = 0;
  #changedAt = 0;

  change(by: number, now: number): void {
    this.#area += this.#count * (now - this.#changedAt);
    this.#changedAt = now;
    this.#count += by;
  }

  /** Over the time since it was last taken. */
  take(now: number, elapsedMs: number): number {
    this.change(0, now);
    const average = elapsedMs > 0 ? this.#area / elapsedMs : this.#count;
    this.#area = 0;
    return average;
  }
}

export function noPredictions(): Predictions {
  return { succeeded: { count: 0, ms: 0 }, failed: { count: 0, ms: 0 }, lastAt: 0 };
}

export class RevisionStats {
  readonly codes = new Map<number, number>();
  readonly duration = new Histogram(SECONDS);
  readonly batches = new Histogram(BATCH_SIZES);
  readonly cache = { hit: 0, miss: 0 };
  readonly copies = { agreed: 0, disagreed: 0, skipped: 0 };
  readonly custom = new CustomMetrics();
  readonly predictions = noPredictions();
  lastAt = performance.now();
  #unreported: Traffic | undefined;

  noteCall(status: number, ms: number, now: number, cacheVerdict: 'hit' | 'miss' | undefined): void {
    this.lastAt = now;
    this.codes.set(status, (this.codes.get(status) ?? 0) + 1);
    this.duration.observe(ms / 1000);
    if (cacheVerdict) this.cache[cacheVerdict]++;
  }

  notePrediction(status: number, ms: number): void {
    const tally = status < 400 ? this.predictions.succeeded : this.predictions.failed;
    tally.count++;
    tally.ms += ms;
    this.predictions.lastAt = Date.now();
    const traffic = this.#traffic;
    traffic.requests++;
    if (status >= 400 && status < 500) return void traffic.refused++;
    if (status >= 500) traffic.errors++;
    const bucket = latencyBucketOf(ms);
    while (traffic.latency.length <= bucket) traffic.latency.push(0);
    (traffic.latency[bucket] as number)++;
  }

  noteBatch(requests: number): void {
    this.batches.observe(requests);
  }

  noteCopy(status: number, ms: number, requestId: string, difference: string | undefined): void {
    this.notePrediction(status, ms);
    this.copies[difference ? 'disagreed' : 'agreed']++;
    const comparison = this.#comparison;
    comparison.compared++;
    if (!difference) comparison.agreed++;
    else if (comparison.disagreements.length < MAX_DISAGREEMENTS) {
      // Postgres takes neither a zero byte nor half a character, and a server's error may hold both.
      const text = difference.slice(0, 500).toWellFormed().replaceAll('\0', ' ');
      comparison.disagreements.push({ requestId, difference: text });
    }
  }

  noteSkipped(): void {
    this.copies.skipped++;
    this.#comparison.skipped++;
  }

  /** What has ended since this was last taken. */
  takeTraffic(): Traffic | undefined {
    const traffic = this.#unreported;
    this.#unreported = undefined;
    return traffic;
  }

  get #traffic(): Traffic {
    this.#unreported ??= { requests: 0, errors: 0, refused: 0, latency: [] };
    return this.#unreported;
  }

  get #comparison(): Comparison {
    const traffic = this.#traffic;
    traffic.comparison ??= { compared: 0, agreed: 0, skipped: 0, disagreements: [] };
    return traffic.comparison;
  }
}
