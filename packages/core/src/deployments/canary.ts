/** Whether a canary's present step has failed, has passed, or goes on. */
import type { Trial } from '@slipway/db';
import { type CanarySpec, toSeconds } from '@slipway/specs';
import { percentile } from '../traffic/latency.ts';

export type Verdict =
  | { outcome: 'failed'; why: string }
  | { outcome: 'passed' }
  /** `dueAt` is when its time is up, if that is what it waits for. */
  | { outcome: 'open'; dueAt: number | null };

type Counts = Pick<Trial, 'startedAt' | 'requests' | 'errors' | 'refused' | 'latency'>;

const rounded = (value: number): number => Number(value.toPrecision(3));

export function judgeCanary(canary: CanarySpec, trial: Counts, now: number): Verdict {
  const { maxErrorRate, maxLatencyMs, minRequests, interval } = canary;
  // Callers' own mistakes say nothing of the revision, and must not water down its failures.
  const answered = trial.requests - trial.refused;
  const hasEnough = answered >= minRequests;
  if (hasEnough && maxErrorRate !== undefined && trial.errors / answered > maxErrorRate) {
    const why = `${trial.errors} of its ${answered} requests failed, and at most ${rounded(maxErrorRate * 100)}% may.`;
    return { outcome: 'failed', why };
  }
  const p95 = percentile(trial.latency, 0.95) ?? 0;
  if (hasEnough && maxLatencyMs !== undefined && p95 > maxLatencyMs) {
    const why = `The 95th percentile of its latency was ${rounded(p95)} ms, and may be at most ${maxLatencyMs} ms.`;
    return { outcome: 'failed', why };
  }
  if (!interval) return { outcome: 'open', dueAt: null };
  const dueAt = trial.startedAt.getTime() + toSeconds(interval) * 1000;
  if (now < dueAt) return { outcome: 'open', dueAt };
  const isJudged = maxErrorRate !== undefined || maxLatencyMs !== undefined;
  return isJudged && !hasEnough ? { outcome: 'open', dueAt: null } : { outcome: 'passed' };
}
