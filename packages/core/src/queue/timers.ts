import type { Change } from '../change.ts';
import { type Subject, TIMER_HORIZON_MS } from './doorbell.ts';

/** Rounded up to a second, so that passes which ask for much the same moment share a ring. A later one is left to the sweep. */
export function ringIfSoon(change: Change, subject: Subject, id: string, at: number): void {
  if (at - Date.now() < TIMER_HORIZON_MS) change.ring(subject, id, new Date(Math.ceil(at / 1000) * 1000));
}
