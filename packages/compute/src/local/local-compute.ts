import { existsSync, mkdirSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import type { PythonEnvironment } from '@slipway/specs';
import type {
  AttemptRef,
  Compute,
  ComputeCapacity,
  Launch,
  Obstacle,
  ReplicaStatus,
  ServiceLaunch,
  TaskStatus,
} from '../compute.ts';
import { installedPackages } from '../python/environment.ts';
import { readState, writeState } from '../state-files.ts';
import {
  attemptFolder,
  attemptNames,
  currentRuns,
  deleteFiles,
  deleteRun,
  finishRemovals,
  removeAttempt,
  TASK_SLOT,
} from './attempts.ts';
import { GpuPool } from './gpu-pool.ts';
import { nextRun } from './restarts.ts';
import { type History, Run } from './run.ts';
import { Runners } from './runners.ts';
import { NO_HISTORY, replicaName, startRun } from './start.ts';
import { watchAttempts } from './watch.ts';

export interface LocalComputeOptions {
  /** Holds the state and the files of every attempt. Any number of processes on this machine may share it. */
  folder: string;
  /** Holds the Python environments. */
  cacheFolder: string;
  /** Holds the persistent volumes. */
  volumeStore: string;
  gatewayUrl: string;
  /** The runner's bundle. */
  runnerPath: string;
  /** How long a runner that was asked to stop may go without a sign of life before it is killed. */
  graceMs?: number;
}

const DEFAULT_GRACE_MS = 30_000;

function replicaStatus(name: string, { restarts, streak, lastExit }: History, origin: string | null): ReplicaStatus {
  // One interruption is routine. A series means that the runner cannot work here, which nothing else would tell.
  const stuck = !origin && streak > 1 && lastExit?.reason === 'INTERRUPTED';
  const obstacle = stuck ? { reason: lastExit.reason, message: lastExit.message } : null;
  return { name, ready: origin !== null, origin, restarts, lastExit, obstacle };
}

/** Runs workloads as detached processes of this machine's user. */
export class LocalCompute implements Compute {
  readonly #options: LocalComputeOptions;
  readonly #root: string;
  readonly #graceMs: number;
  readonly #gpus: GpuPool;
  readonly #runners: Runners;
  readonly #unwatch: (() => Promise<void>)[] = [];

  constructor(options: LocalComputeOptions) {
    this.#options = options;
    this.#root = resolve(options.folder);
    this.#graceMs = options.graceMs ?? DEFAULT_GRACE_MS;
    this.#gpus = new GpuPool(this.#root);
    this.#runners = new Runners(resolve(options.runnerPath));
  }

  /** Groups share the one machine, so there is nothing to prepare. */
  async syncGroup(): Promise<void> {}

  async capacity(): Promise<ComputeCapacity> {
    const gpus = await this.#gpus.all().catch(() => []);
    const memoryBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    return { machines: 1, millicores: availableParallelism() * 1000, memoryBytes, gpus: gpus.length };
  }

  async findInstalled(_addresses: string[], environment: PythonEnvironment | null): Promise<string[] | null> {
    return environment && installedPackages(environment, this.#options.cacheFolder);
  }

  async startTask(launch: Launch): Promise<Obstacle | null> {
    const run = this.#taskRun(launch);
    return existsSync(run.path('record')) ? null : this.#start(run, launch, NO_HISTORY);
  }

  async inspectTask(attempt: AttemptRef): Promise<TaskStatus> {
    const run = this.#taskRun(attempt);
    if (!existsSync(run.path('record'))) return { phase: 'absent' };
    const exit = await run.settle(this.#graceMs);
    if (exit) return { phase: 'exited', exit };
    return run.status()?.command ? { phase: 'running' } : { phase: 'pending', obstacle: null };
  }

  async syncService(launch: ServiceLaunch): Promise<ReplicaStatus[]> {
    const runs = currentRuns(this.#folderOf(launch));
    for (const run of runs.filter(({ slot }) => Number(slot) >= launch.replicas)) {
      // Its record stays, so that the slot's generations only ever count up.
      if (await this.#stopRun(run)) await deleteFiles(run.path('files'));
    }
    const slots = Array.from({ length: launch.replicas }, (_, index) => String(index));
    return Promise.all(slots.map((slot) => this.#syncReplica(launch, slot)));
  }

  async stop(attempt: AttemptRef): Promise<boolean> {
    const ended = await Promise.all(currentRuns(this.#folderOf(attempt)).map((run) => this.#stopRun(run)));
    return ended.every(Boolean);
  }

  async remove(attempt: AttemptRef): Promise<void> {
    this.#gpus.waiting.delete(attempt.name);
    await removeAttempt(this.#folderOf(attempt));
  }

  async list(): Promise<AttemptRef[]> {
    return attemptNames(this.#root).map((name) => {
      const [run] = currentRuns(attemptFolder(this.#root, name));
      return { name, group: run?.record()?.group ?? '' };
    });
  }

  async watch(onChange: (attempt: string) => void): Promise<void> {
    this.#publishGateway();
    const finishing = finishRemovals(this.#root);
    const announce = (attempt: string): void => {
      onChange(attempt);
      for (const waiting of this.#gpus.wake(attempt)) onChange(waiting);
    };
    this.#unwatch.push(watchAttempts(this.#root, this.#graceMs, announce), () => finishing);
  }

  async close(): Promise<void> {
    this.#runners.close();
    await Promise.all(this.#unwatch.splice(0).map((unwatch) => unwatch()));
  }

  #folderOf({ name }: AttemptRef): string {
    return attemptFolder(this.#root, name);
  }

  #taskRun(attempt: AttemptRef): Run {
    return new Run(this.#folderOf(attempt), TASK_SLOT, 0);
  }

  /** The gateway may come back on another port, and runners that outlived it have to find it there. */
  #publishGateway(): string {
    const file = join(this.#root, 'gateway.json');
    mkdirSync(this.#root, { recursive: true, mode: 0o700 });
    if (readState(file) !== this.#options.gatewayUrl) writeState(file, this.#options.gatewayUrl);
    return file;
  }

  #start(run: Run, launch: Launch, history: History): Promise<Obstacle | null> {
    const { gatewayUrl, cacheFolder, volumeStore } = this.#options;
    const host = {
      gatewayUrl,
      gatewayFile: this.#publishGateway(),
      cacheFolder: resolve(cacheFolder),
      volumeStore: resolve(volumeStore),
      runners: this.#runners,
    };
    return this.#gpus.lend(launch, (gpus) => startRun(run, launch, history, host, gpus));
  }

  async #stopRun(run: Run): Promise<boolean> {
    run.askToStop('SIGTERM');
    return (await run.settle(this.#graceMs)) !== null;
  }

  async #syncReplica(launch: ServiceLaunch, slot: string): Promise<ReplicaStatus> {
    const folder = this.#folderOf(launch);
    const name = replicaName(launch.name, slot);
    const current = (): Run | undefined => currentRuns(folder).find((run) => run.slot === slot);
    const run = current();
    if (!run) {
      const obstacle = await this.#start(new Run(folder, slot, 0), launch, NO_HISTORY);
      return { ...replicaStatus(name, NO_HISTORY, null), obstacle };
    }

    const exit = await run.settle(this.#graceMs);
    const next = exit && nextRun(run, exit);
    const history = run.record() ?? NO_HISTORY;
    const origin = run.wasAskedToStop() ? null : (run.status()?.origin ?? null);
    // Another process has restarted it, and may have cleared away the files that were just read.
    if (current()?.generation !== run.generation) return this.#syncReplica(launch, slot);
    if (!next) return replicaStatus(name, history, origin);
    if (next.at > Date.now()) return replicaStatus(name, { ...next.history, restarts: history.restarts }, null);

    const obstacle = await this.#start(new Run(folder, slot, run.generation + 1), launch, next.history);
    if (obstacle) return { ...replicaStatus(name, history, null), obstacle };
    await deleteRun(run);
    return replicaStatus(name, next.history, null);
  }
}
