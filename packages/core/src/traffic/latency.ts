import { latencyBoundMs } from '@slipway/specs';

/** In milliseconds, from counts by `latencyBucketOf`. A bucket is 19% wide, and that is the most it can be off by. */
export function percentile(counts: number[], share: number): number | null {
  let left = share * counts.reduce((sum, count) => sum + count, 0);
  for (const [bucket, count] of counts.entries()) {
    if (count > 0 && left <= count) return latencyBoundMs(bucket - 1 + left / count);
    left -= count;
  }
  return null;
}
