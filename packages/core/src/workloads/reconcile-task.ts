import type { ExitReport } from '@slipway/specs';
import { appendNote } from '../logs/append.ts';
import { type Ending, endAttempt, transition } from './lifecycle.ts';
import type { Pass } from './pass.ts';

/** Interruptions are the platform's fault, so they are retried, but not for ever. */
const MAX_ATTEMPTS = 5;

function endingOf({ workload, attempt }: Pass, exit: ExitReport): Ending {
  const { reason, message, exitCode } = exit;
  const facts = { exitCode, at: new Date(exit.finishedAt) };
  // Even if a cancel came just too late: the work was done.
  if (reason === 'COMPLETED') return { state: 'SUCCEEDED', reason, message: null, ...facts };
  if (workload.state === 'STOPPING')
    return { state: 'CANCELLED', reason: 'CANCELLED', message: workload.message, ...facts };
  if (reason !== 'INTERRUPTED') return { state: 'FAILED', reason, message, ...facts };
  if (attempt.number < MAX_ATTEMPTS) return { state: 'WAITING', reason, message, ...facts };
  return {
    state: 'FAILED',
    reason,
    message: `Interrupted ${MAX_ATTEMPTS} times, so it is not tried again. ${message}`,
    ...facts,
  };
}

async function finish(pass: Pass, exit: ExitReport): Promise<void> {
  const { workload, attempt, compute, launch } = pass;
  const ending = endingOf(pass, exit);
  const committed = await pass.commit(async (change) => {
    await endAttempt(change, workload, attempt, ending);
    if (ending.state === 'WAITING') {
      await appendNote(
        change,
        attempt,
        `Attempt ${attempt.number} was interrupted. It starts again from the beginning.`,
      );
    }
  });
  // Only now: until the result is committed, the compute holds the only record of it.
  if (committed) await compute.remove(launch);
}

function vanished(): ExitReport {
  const message = 'It vanished from the compute.';
  return { reason: 'INTERRUPTED', exitCode: null, message, finishedAt: new Date().toISOString() };
}

export async function reconcileTask(pass: Pass): Promise<void> {
  const { workload, attempt, compute, launch } = pass;
  const stopping = workload.state === 'STOPPING';
  if (stopping && !(await compute.stop(launch))) return;

  const status = await compute.inspectTask(launch);
  if (status.phase === 'exited') return finish(pass, status.exit);
  if (stopping) return finish(pass, vanished());
  if (status.phase === 'absent' && attempt.startedAt) return finish(pass, vanished());

  // Asked again for as long as it has not started, so that the compute restores what was deleted meanwhile.
  const refused = status.phase === 'running' || attempt.startedAt ? null : await compute.startTask(launch);
  const { reason = null, message = null } = refused ?? ((status.phase === 'pending' && status.obstacle) || {});
  if (message !== workload.message) await pass.commit((change) => transition(change, workload, { reason, message }));
}
