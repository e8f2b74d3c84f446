import type { ContainerImage, Placement, VolumeMount } from '@slipway/compute';
import type { Workload, WorkloadState } from '@slipway/db';
import {
  type AgentPlan,
  type Env,
  type Priority,
  type PythonEnvironment,
  priorities,
  type Resources,
  type VolumeSpec,
} from '@slipway/specs';

export interface AttachedVolume {
  id: string;
  name: string;
  spec: VolumeSpec;
  writable: boolean;
  /** The workload asked for it by name. */
  required: boolean;
}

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
  /** The shared secret to pull that with. */
  registryLogin?: string | null;
  environment: PythonEnvironment | null;
  /** Missing in what was stored before volumes could be attached. */
  volumes?: AttachedVolume[];
  sharedVolume?: VolumeMount | null;
  /** A task's logical time, if that is not when it was made. Null withholds it. */
  time?: string | null;
  /** The triggers that led to it. */
  chain?: string[] | undefined;
  timeoutSeconds: number | null;
  /** How often a task that fails is tried again. Interruptions do not count. */
  retries: number;
  readiness: { path: string; timeoutSeconds: number } | null;
  /** Shared servers only. */
  agent?: AgentPlan | undefined;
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
export function resourcesOf({ millicores, memoryBytes, gpus }: Pick<Workload, keyof Resources>): Resources {
  return { millicores, memoryBytes: Number(memoryBytes), gpus };
}

export function times({ millicores, memoryBytes, gpus }: Resources, count: number): Resources {
  return { millicores: millicores * count, memoryBytes: memoryBytes * count, gpus: gpus * count };
}

export function totalOf(workload: Pick<Workload, keyof Resources | 'replicas'>): Resources {
  return times(resourcesOf(workload), workload.replicas);
}

const NORMAL = priorities.indexOf('normal');

export function rankOf(priority: Priority = 'normal'): number {
  return priorities.indexOf(priority) - NORMAL;
}

export function priorityOf({ priority }: Workload): Priority {
  return priorities[priority + NORMAL] ?? 'normal';
}

/** It is stopping only to wait again, so it can still be cancelled. */
export function isPreempted({ state, reason }: Workload): boolean {
  return state === 'STOPPING' && reason === 'PREEMPTED';
}

export function canBeStopped(workload: Workload): boolean {
  return isLive(workload) && (workload.state !== 'STOPPING' || isPreempted(workload));
}

export function describeWorkload({ kind, id, name, ownerId }: Workload): string {
  return { JOB: `job ${id}`, DEPLOYMENT: `deployment ${name}`, STEP: `run ${ownerId}`, FETCH: `deployment ${name}` }[
    kind
  ];
}
