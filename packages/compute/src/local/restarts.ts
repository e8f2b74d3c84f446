import type { ExitReport } from '@slipway/specs';
import type { History, Run } from './run.ts';
import { NO_HISTORY } from './start.ts';

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 60_000;
/** A replica that lived this long was healthy, so its crash starts a new streak. */
const HEALTHY_MS = 60_000;

/** When a replica's next run may start, and what it inherits. */
export function nextRun(ended: Run, exit: ExitReport): { at: number; history: History } {
  const { restarts, streak, startedAt } = ended.record() ?? { ...NO_HISTORY, startedAt: 0 };
  if (ended.wasAskedToStop()) return { at: 0, history: { restarts, streak: 0, lastExit: exit } };
  const endedAt = Date.parse(exit.finishedAt);
  const earlier = endedAt - startedAt < HEALTHY_MS ? streak : 0;
  return {
    at: endedAt + Math.min(FIRST_DELAY_MS * 2 ** earlier, LONGEST_DELAY_MS),
    history: { restarts: restarts + 1, streak: earlier + 1, lastExit: exit },
  };
}
