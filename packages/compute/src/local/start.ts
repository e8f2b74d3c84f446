import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, rmSync } from 'node:fs';
import type { Launch } from '../compute.ts';
import { MARK_VARIABLE, processTable } from '../processes/tree.ts';
import { NO_GPUS, type RunnerSettings, toRunnerVariables } from '../runner-settings.ts';
import { claimState } from '../state-files.ts';
import { buildVariables } from '../variables.ts';
import { currentRuns, TASK_SLOT } from './attempts.ts';
import type { History, Run, RunRecord } from './run.ts';

export type Host = Pick<RunnerSettings, 'gatewayUrl' | 'gatewayFile' | 'cacheFolder' | 'volumeStore'> & {
  runnerPath: string;
};

export const NO_HISTORY: History = { restarts: 0, streak: 0, lastExit: null };

/** Becomes the runner, under the same pid, when it is told to. Ends if its parent hangs up or dies first. */
const GATE = 'read -r go && exec "$@" </dev/null';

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
  const { runnerPath, ...shared } = host;
  const mark = randomUUID();
  const settings = toRunnerVariables({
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
  const stderr = openSync(run.path('stderr'), 'a');
  const gate = spawn('/bin/sh', ['-c', GATE, 'slipway-runner', process.execPath, runnerPath], {
    cwd: '/',
    env: { ...buildVariables(), ...settings, [MARK_VARIABLE]: mark },
    detached: true,
    stdio: ['pipe', 'ignore', stderr],
  });
  closeSync(stderr);
  gate.unref();
  if (gate.pid === undefined) throw (await once(gate, 'error'))[0];
  // A gate that was killed meanwhile is found out like any other dead runner.
  gate.stdin?.on('error', () => {});
  try {
    const runner = { pid: gate.pid, started: processTable.find(gate.pid)?.started ?? '' };
    if (claim(run, { ...history, group: launch.group, runner, mark, gpus, startedAt: Date.now() }))
      gate.stdin?.write('go\n');
  } finally {
    gate.stdin?.end();
  }
}
