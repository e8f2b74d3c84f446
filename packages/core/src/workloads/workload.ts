import type { ContainerImage, Placement } from '@slipway/compute';
import type { Workload, WorkloadState } from '@slipway/db';
import type { Env, PythonEnvironment, Resources } from '@slipway/specs';

/** What a workload runs, with everything resolved but its secrets, so later edits to the catalogue do not change it. */
export interface WorkloadSpec {
  command: string[];
  env: Env;
  serverEnv: Record<string, string>;
  /** Names in the catalogue. */
  instanceType: string;
  image: string | null;
  placement: Placement;
  containerImage: ContainerImage | null;
  environment: PythonEnvironment | null;
  timeoutSeconds: number | null;
  /** How often a task that fails is tried again. Interruptions do not count. */
  retries: number;
  readiness: { path: string; timeoutSeconds: number } | null;
}

/** On the compute, and holding a reservation. */
export const ADMITTED_STATES: WorkloadState[] = ['STARTING', 'RUNNING', 'STOPPING'];
export const LIVE_STATES: WorkloadState[] = ['WAITING', ...ADMITTED_STATES];

export function isLive({ state }: Pick<Workload, 'state'>): boolean {
  return LIVE_STATES.includes(state);
}

export function specOf(workload: Workload): WorkloadSpec {
  return workload.spec as unknown as WorkloadSpec;
}

/** For one replica. */
export function resourcesOf({ millicores, memoryBytes, gpus }: Workload): Resources {
  return { millicores, memoryBytes: Number(memoryBytes), gpus };
}

export function times({ millicores, memoryBytes, gpus }: Resources, count: number): Resources {
  return { millicores: millicores * count, memoryBytes: memoryBytes * count, gpus: gpus * count };
}

export function totalOf(workload: Workload): Resources {
  return times(resourcesOf(workload), workload.replicas);
}

export function describeWorkload({ kind, id, name }: Workload): string {
  return kind === 'JOB' ? `job ${id}` : `deployment ${name}`;
}
