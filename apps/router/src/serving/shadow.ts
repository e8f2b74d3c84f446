import { refusalOf } from '../refusal.ts';
import type { Target } from './target.ts';
import type { Work } from './work.ts';

/** With more under way the shadow has fallen behind, and copies are skipped. */
const MAX_COPIES = 64;
/** Of the router's memory, so that a shadow that stalls leaves room for real requests. */
const MAX_MEMORY_SHARE = 1 / 16;

/** Asks the shadow, and says how its answer differs. */
export type Copy = (work: Work) => Promise<string | undefined>;

/**
 * Runs a copy of a request that has succeeded, so that it slows nobody and a caller's mistake is not the shadow's.
 * `bytes` is the memory that it keeps alive.
 */
export async function runCopy(shadow: Target, original: Work, bytes: number, copy: Copy): Promise<void> {
  const { endpoint, stats } = shadow;
  const work = endpoint.startWork(original.id);
  const fits = endpoint.copiedBytes + bytes <= endpoint.parts.memory.limit * MAX_MEMORY_SHARE;
  if (!fits || endpoint.copies >= MAX_COPIES || work.claim(bytes)) {
    work.finish();
    stats.noteSkipped();
    return endpoint.parts.reporter.watch(endpoint);
  }

  const startedAt = performance.now();
  work.trace = original.trace?.child('shadow', { 'slipway.revision': shadow.route.revision });
  endpoint.copies++;
  endpoint.copiedBytes += bytes;
  let status = 200;
  const difference = await copy(work).catch((error: unknown) => {
    const refusal = refusalOf(error);
    status = refusal?.status ?? 500;
    return `The shadow failed with ${status}. ${refusal?.message ?? ''}`;
  });
  endpoint.copies--;
  endpoint.copiedBytes -= bytes;
  work.trace?.end(status);
  work.finish();
  // A shadow that was ended meanwhile has not disagreed.
  if (status !== 200 && shadow.origins.length === 0) return;
  stats.noteCopy(status, performance.now() - startedAt, original.id, difference);
  endpoint.parts.reporter.watch(endpoint);
}
