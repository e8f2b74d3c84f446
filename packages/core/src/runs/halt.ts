import type { Ending } from './finish.ts';
import type { RunPass } from './pass.ts';
import { wakeSteps } from './wake.ts';

/** Ends the steps of a run, or its exit handlers if it has come to those. The first bad ending is the one that it keeps. */
export async function haltRun(pass: RunPass, { state, reason, message }: Ending): Promise<void> {
  const { id: runId, isExiting: isHandler, verdict } = pass.run;
  if (pass.run.state !== 'RUNNING') return;
  await pass.updateRun({
    state: 'STOPPING',
    deadline: null,
    ...(!verdict && { verdict: state === 'FAILED' ? state : 'CANCELLED', reason, message }),
  });
  await pass.db.step.updateMany({
    where: { runId, isHandler, state: 'PENDING' },
    data: { state: 'CANCELLED', reason: 'CANCELLED', message, dueAt: null, finishedAt: new Date() },
  });
  await wakeSteps(pass.change, { runId, isHandler, state: 'RUNNING' });
  pass.change.ring('run', runId);
}
