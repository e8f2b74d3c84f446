import type { AttemptRef, Compute, Launch } from '@slipway/compute';
import type { Attempt, Replica, Workload } from '@slipway/db';
import type { Change } from '../change.ts';

/** One look at an admitted workload. */
export interface Pass {
  workload: Workload;
  attempt: Attempt;
  /** Those that have ended. */
  earlierAttempts: Attempt[];
  compute: Compute;
  ref: AttemptRef;
  /** Most passes start nothing, and need not read all this. */
  launch(): Promise<Launch>;
  /** Whether the attempt has, by now. */
  hasEnded(): Promise<boolean>;
  /** Whether no router has a request under way at these replicas. */
  areDrained(replicas: Replica[]): Promise<boolean>;
  /** Commits what the pass found, unless the workload changed since it was read. Then another pass follows and this returns false. */
  commit(write: (change: Change) => Promise<unknown>): Promise<boolean>;
}
