import type { ExitReport } from '@slipway/specs';
import { storable } from '@slipway/specs';
import { appendNote } from '../logs/append.ts';
import { type Ending, endAttempt, transition } from './lifecycle.ts';
import type { Pass } from './pass.ts';
import { isPreempted, specOf } from './workload.ts';

/** Interruptions are the platform's fault, so they are retried apart from the user's own retries, but not for ever. */
const MAX_INTERRUPTIONS = 5;

/** A job gets volumes that it never asked for, and would hold its quota for as long as one of them is broken. */
const VOLUME_PATIENCE_MS = 10 * 60_000;

function endingOf({ workload, earlierAttempts }: Pass, exit: ExitReport): Ending {
  const { reason, message, exitCode } = exit;
  const facts = { exitCode, at: new Date(exit.finishedAt) };
  // Even if a cancel came just too late: the work was done.
  if (reason === 'COMPLETED') return { state: 'SUCCEEDED', reason, message: null, ...facts };
  if (isPreempted(workload)) return { state: 'WAITING', reason: 'PREEMPTED', message: workload.message, ...facts };
  if (workload.state === 'STOPPING')
    return { state: 'CANCELLED', reason: 'CANCELLED', message: workload.message, ...facts };
  const endedBy = (why: string): number => earlierAttempts.filter((attempt) => attempt.reason === why).length;
  const interruptions = endedBy('INTERRUPTED');
  if (reason !== 'INTERRUPTED') {
    const isRetried = earlierAttempts.length - interruptions - endedBy('PREEMPTED') < specOf(workload).retries;
    return { state: isRetried ? 'WAITING' : 'FAILED', reason, message, ...facts };
  }
  if (interruptions + 1 < MAX_INTERRUPTIONS) return { state: 'WAITING', reason, message, ...facts };
  return {
    state: 'FAILED',
    reason,
    message: `Interrupted ${MAX_INTERRUPTIONS} times, so it is not tried again. ${message}`,
    ...facts,
  };
}

async function finish(pass: Pass, exit: ExitReport): Promise<void> {
  const { workload, attempt, compute, ref } = pass;
  const ending = endingOf(pass, exit);
  const committed = await pass.commit(async (change) => {
    await endAttempt(change, workload, attempt, ending);
    if (ending.state === 'WAITING') {
      const what = { INTERRUPTED: 'was interrupted', PREEMPTED: 'was preempted' }[ending.reason] ?? 'failed';
      await appendNote(
        change,
        attempt,
        `Attempt ${attempt.number} ${what}. ${storable(ending.message ?? '')} It starts again from the beginning.`,
      );
    }
    // A result is what one attempt made. Only a failure keeps what earlier ones left.
    if (ending.state === 'SUCCEEDED' && attempt.number > 1) {
      await change.db.output.deleteMany({ where: { workloadId: workload.id, attempt: { lt: attempt.number } } });
    }
  });
  // Only now: until the result is committed, the compute holds the only record of it.
  if (committed) await compute.remove(ref);
}

function exitNow(reason: ExitReport['reason'], message: string): ExitReport {
  return { reason, exitCode: null, message, finishedAt: new Date().toISOString() };
}

const vanished = (): ExitReport => exitNow('INTERRUPTED', 'It vanished from the compute.');

export async function reconcileTask(pass: Pass): Promise<void> {
  const { workload, attempt, compute, ref } = pass;
  const stopping = workload.state === 'STOPPING';
  if (stopping && !(await compute.stop(ref))) return;

  const status = await compute.inspectTask(ref);
  if (status.phase === 'exited') return finish(pass, status.exit);
  if (stopping) return finish(pass, vanished());
  if (status.phase === 'absent' && attempt.startedAt) return finish(pass, vanished());

  // Asked again for as long as it has not started, so that the compute restores what was deleted meanwhile.
  const hasStarted = status.phase === 'running' || attempt.startedAt !== null;
  const refused = hasStarted ? null : await compute.startTask(await pass.launch());
  // Another worker may have seen it through and removed it since this pass began. Its token is dead, so it does nothing.
  if (status.phase === 'absent' && (await pass.hasEnded())) return compute.remove(ref);
  const { reason = null, message = null } = refused ?? ((status.phase === 'pending' && status.obstacle) || {});
  if (reason === 'VOLUME' && Date.now() - attempt.admittedAt.getTime() > VOLUME_PATIENCE_MS) {
    const fix = 'To do without it, name only the volumes that are needed.';
    return finish(pass, exitNow('STAGING_FAILED', `It waited ten minutes for a volume. ${message} ${fix}`));
  }
  if (message !== workload.message) await pass.commit((change) => transition(change, workload, { reason, message }));
}
