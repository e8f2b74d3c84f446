import type { ExitReport, PythonEnvironment, Resources, Toleration } from '@slipway/specs';

/** Which attempt is meant. The name is deterministic, so asking twice never makes two. */
export interface AttemptRef {
  /** A DNS label of at most 40 characters. */
  name: string;
  group: string;
}

/** A group's quota with what it may borrow, for a compute that can back up admission with limits of its own. What is missing is unlimited. */
export interface GroupLimits extends Partial<Resources> {
  /** The names under which the cluster counts GPUs. */
  gpuResources: string[];
}

/** Which nodes it may run on, and what they set aside for it. One machine has no use for this. */
export interface Placement {
  /** Where less than the limits. */
  requests: Partial<Omit<Resources, 'gpus'>>;
  diskBytes?: number | undefined;
  gpuResource: string;
  nodeSelector: Record<string, string>;
  tolerations: Toleration[];
  runtimeClassName?: string | undefined;
}

export interface ContainerImage {
  address: string;
  pullSecret?: string | undefined;
  user?: number | undefined;
  /** The runner may build a Python environment in it, as in the default image. */
  installs?: boolean | undefined;
}

export interface RegistryLogin {
  server: string;
  username: string;
  password: string;
}

/** A disk that the compute provides and keeps. */
export interface Claim {
  type: 'persistent';
  id: string;
  /** The group in whose place it is asked for. Other groups are given a second way to the same disk. */
  home: string;
  bytes: number;
  storageClass?: string | undefined;
  accessMode: 'ReadWriteMany' | 'ReadWriteOnce';
}

export interface VolumeMount {
  /** Null for the group's shared volume. */
  name: string | null;
  writable: boolean;
  source: Claim | { type: 'nfs'; server: string; path: string } | { type: 'hostPath'; path: string };
}

export interface ComputeCapacity extends Resources {
  machines: number;
}

/** All that a compute needs to start a runner. The runner asks the gateway for the rest. */
export interface Launch extends AttemptRef {
  /** The runner's credential, which ends with the attempt. */
  token: string;
  /** For the task, or for each replica. */
  resources: Resources;
  placement: Placement;
  /** For computes that run containers. Without one, the plan's Python environment is built in the default image. */
  image: ContainerImage | null;
  registryLogin?: RegistryLogin | null;
  /** For computes that mount them. On a host the runner links to them itself. */
  volumes?: VolumeMount[];
  groupLimits: GroupLimits;
}

export interface ServiceLaunch extends Launch {
  replicas: number;
  /** Replicas that take no more requests, chosen from the end of an earlier report. They are the first to go. */
  retiring?: string[];
  readinessPath: string;
}

/** Something that keeps an attempt from starting, in words for the user. */
export interface Obstacle {
  reason: string;
  message: string;
}

export type TaskStatus =
  | { phase: 'absent' }
  | { phase: 'pending'; obstacle: Obstacle | null }
  | { phase: 'running' }
  /** The runner and everything it started are gone. */
  | { phase: 'exited'; exit: ExitReport };

export interface ReplicaStatus {
  name: string;
  /** Whether the server answers its readiness probe. */
  ready: boolean;
  /** Where the router reaches it, such as `http://127.0.0.1:41234`. Set whenever it is ready. */
  origin: string | null;
  restarts: number;
  /** How it last ended, if it ever did. */
  lastExit: ExitReport | null;
  obstacle: Obstacle | null;
}

/**
 * Where workloads run. Every method may be repeated, by this process or another, with the same result: the state
 * lives in the compute, not in the object.
 */
export interface Compute {
  /** Prepares or repairs the group's place. Starting an attempt does this too where it is needed. */
  syncGroup(group: string, limits: GroupLimits): Promise<void>;

  /** What its machines have in all, for people to read. */
  capacity(gpuResources: string[]): Promise<ComputeCapacity>;

  /**
   * What a workload with an image of these addresses and this environment would really run on, in words that change
   * when that does. Null if it cannot be told without starting one.
   */
  findInstalled(addresses: string[], environment: PythonEnvironment | null): Promise<string[] | null>;

  /** Starts the task unless it was started before, or says what keeps it from that. Then it is to be asked again. */
  startTask(launch: Launch): Promise<Obstacle | null>;
  inspectTask(attempt: AttemptRef): Promise<TaskStatus>;

  /**
   * Moves the service towards `launch.replicas` replicas and reports them, those that it would give up first at the end. A replica that ended is started again,
   * with a growing delay, as long as the caller calls this whenever `watch` names the attempt.
   */
  syncService(launch: ServiceLaunch): Promise<ReplicaStatus[]>;

  /**
   * Asks the attempt to end, and forces it after a grace period. Returns at once: true when nothing of it runs any
   * more, and otherwise `watch` names it when that changes. A stopped task can still be inspected.
   */
  stop(attempt: AttemptRef): Promise<boolean>;
  /** Ends the attempt at once and forgets it. */
  remove(attempt: AttemptRef): Promise<void>;
  /** Every attempt that the compute holds, for collecting orphans. */
  list(): Promise<AttemptRef[]>;

  /** Calls `onChange` with an attempt's name whenever it needs another look, including attempts that another process started. */
  watch(onChange: (attempt: string) => void): Promise<void>;
  /** Lets go of watches and timers. Attempts keep running. */
  close(): Promise<void>;
}
