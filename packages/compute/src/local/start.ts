import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import type { Launch } from '../compute.ts';
import { NO_GPUS, type RunnerSettings, toRunnerVariables } from '../runner-settings.ts';
import { claimState } from '../state-files.ts';
import { currentRuns, TASK_SLOT } from './attempts.ts';
import type { History, Run, RunRecord } from './run.ts';
import type { Runners } from './runners.ts';

export type Host = Pick<RunnerSettings, 'gatewayUrl' | 'gatewayFile' | 'cacheFolder' | 'volumeStore'> & {
  runners: Runners;
};

export const NO_HISTORY: History = { restarts: 0, streak: 0, lastExit: null };

export function replicaName(attempt: string, slot: string): string {
  return `${attempt}-${slot}`;
}

function claim(run: Run, record: RunRecord): boolean {
  if (!claimState(run.path('record'), record)) return false;
  // A process that was held up may claim a generation that has since ended and been cleared away.
  if (!currentRuns(run.folder).some(({ slot, generation }) => slot === run.slot && generation > run.generation)) {
    return true;
  }
  rmSync(run.path('record'), { force: true });
  return false;
}

/**
 * Starts the run unless another caller does. The process exists before the claim and acts only after it, so wherever
 * a caller dies, there is neither a runner without a record nor a record whose runner is still to come.
 */
export async function startRun(run: Run, launch: Launch, history: History, host: Host, gpus: string[]): Promise<void> {
  const { runners, ...shared } = host;
  const mark = randomUUID();
  const variables = toRunnerVariables({
    ...shared,
    token: launch.token,
    folder: run.path('files'),
    exitFile: run.path('exit'),
    statusFile: run.path('status'),
    memoryBytes: launch.resources.memoryBytes,
    millicores: launch.resources.millicores,
    gpus: launch.resources.gpus > 0 ? gpus.join() || NO_GPUS : undefined,
    replica: run.slot === TASK_SLOT ? undefined : replicaName(launch.name, run.slot),
  });
  mkdirSync(run.folder, { recursive: true, mode: 0o700 });
  const [stopFile, errorFile] = [run.path('stop'), run.path('stderr')];
  const runner = runners.takeIdle() ?? (await runners.start(errorFile));
  let isClaimed = false;
  try {
    isClaimed = claim(run, { ...history, group: launch.group, runner: runner.id, mark, gpus, startedAt: Date.now() });
  } finally {
    if (isClaimed) runner.assign({ variables, mark, stopFile, errorFile });
    else runner.dismiss();
  }
}
