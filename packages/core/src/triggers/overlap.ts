/** What becomes of a slot or an event whose parameter set is still busy with an earlier one. */
import type { Firing, Prisma, Trigger } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { overlapOf } from '@slipway/specs/triggers';
import type { Change } from '../change.ts';
import { haltRun } from '../runs/halt.ts';
import { lockRun, RunPass } from '../runs/pass.ts';
import { requestStop } from '../workloads/lifecycle.ts';
import { endWaiting, skipped } from './firings.ts';
import { OPEN_FIRINGS, triggerSpecOf } from './trigger.ts';

const STOPS_PER_PASS = 50;

/** Cancels the runs and jobs of these firings. Exit handlers are left to finish. */
export async function stopRuns(
  change: Change,
  keys: Keys,
  firing: Prisma.FiringWhereInput & { triggerId: string },
  message: string,
): Promise<void> {
  const { db } = change;
  const running = { ...firing, state: 'RUNNING' } as const;
  const runs = await db.run.findMany({
    where: { firing: running, state: 'RUNNING', isExiting: false },
    select: { id: true },
    take: STOPS_PER_PASS,
  });
  for (const { id } of runs) {
    const run = await lockRun(db, id);
    const pass = run && !run.isExiting && new RunPass(change, run, { keys, findLost: async () => [] });
    if (pass) await haltRun(pass, { state: 'CANCELLED', reason: 'CANCELLED', message });
  }
  const jobs = await db.workload.findMany({
    where: { job: { firing: running }, OR: [{ state: { not: 'STOPPING' } }, { reason: 'PREEMPTED' }] },
    take: STOPS_PER_PASS,
  });
  for (const job of jobs) await requestStop(change, job, message);
  if (Math.max(runs.length, jobs.length) === STOPS_PER_PASS) change.ring('trigger', firing.triggerId);
}

/** One that was asked for by hand or is being caught up on waits its turn instead. */
const isOnTime = ({ cause }: Pick<Firing, 'cause'>): boolean => cause === 'SCHEDULE' || cause === 'EVENT';

export async function settleOverlap(change: Change, keys: Keys, trigger: Trigger): Promise<void> {
  const policy = overlapOf(triggerSpecOf(trigger));
  if (policy !== 'skip' && policy !== 'replace') return;
  const open = await change.db.firing.findMany({
    where: { triggerId: trigger.id, state: { in: OPEN_FIRINGS } },
    select: { id: true, parameterSet: true, cause: true, state: true },
    orderBy: { id: 'asc' },
  });
  for (const [parameterSet, firings] of Map.groupBy(open, (firing) => firing.parameterSet)) {
    const arrivals = firings.filter((firing) => firing.state === 'PENDING' && isOnTime(firing));
    const newest = arrivals.at(-1);
    if (!newest || firings.length === 1) continue;
    if (policy === 'replace') {
      const message = 'A newer one of its trigger replaced it.';
      await endWaiting(change, trigger, { parameterSet, id: { lt: newest.id } }, skipped('REPLACED', message));
      await stopRuns(change, keys, { triggerId: trigger.id, parameterSet, id: { lt: newest.id } }, message);
    } else {
      // Behind a catch-up one slot may wait, or making up for the past would cost the present.
      const first = firings.find(({ cause }) => cause !== 'CATCH_UP');
      const late = arrivals.filter((firing) => firing !== first).map(({ id }) => id);
      await endWaiting(change, trigger, { id: { in: late } }, skipped('OVERLAP', 'The one before it had not ended.'));
    }
  }
}
