/** What a compute and the runner that it starts say to each other: variables one way, two small files the other. */
import type { ProcessId } from './processes/table.ts';
import type { Variables } from './variables.ts';

export interface RunnerSettings {
  gatewayUrl: string;
  /** A file that holds the gateway's address, where that can change while the runner lives. It wins over `gatewayUrl`. */
  gatewayFile?: string;
  token: string;
  /** The runner's own, for the working folder, inputs, outputs and unsent logs. */
  folder: string;
  /** By default inside `folder`. */
  modelFolder?: string;
  /** On a host: holds a folder for each persistent volume. */
  volumeStore?: string;
  /** In a container: where the volumes, and the group's shared one, are mounted. */
  volumesFolder?: string;
  sharedFolder?: string;
  /** Gets the ExitReport. It is written in place, so it may be a container's termination log. */
  exitFile: string;
  /** Gets the RunnerStatus. Set on a host and not in a container: see `isOnHost`. */
  statusFile?: string;
  /** Where the runner builds Python environments. Unset in a container whose image has the packages. */
  cacheFolder?: string;
  /** The index that those are built from, where the machine's own settings do not name one. */
  pythonIndex?: string;
  /** Certificates for the command to trust, beside the public ones. */
  caFile?: string;
  /** Set on a host that has handed out these GPUs, joined by commas, or `none` if it has none to give. */
  gpus?: string;
  /** Unset where the kernel enforces the limit. */
  memoryBytes?: number;
  millicores?: number;
  replica?: string;
  /** Where a server listens, if the compute decides that. */
  host?: string;
  port?: number;
}

export interface RunnerStatus {
  /** A loopback port that the runner holds for as long as the run lasts, so any process can wait for its end. */
  lifeline: number;
  command: ProcessId | null;
  /** The server's address, while it is ready. */
  origin: string | null;
  /** All of the run has ended, and its runner may since have gone on to another. */
  isDone?: boolean;
}

/** The argument for a runner that reads assignments, one to a line, and answers each with a line when it can take more. */
export const STANDBY = 'standby';

export interface Assignment {
  variables: Variables;
  /** See ProcessTree. */
  mark: string;
  /** Appears before the run is signalled. */
  stopFile: string;
  /** For why the runner itself failed. */
  errorFile: string;
}

/** SIGTERM lets a runner save everything first. This one is for a platform that is shutting down. */
export const HURRY_SIGNAL = 'SIGINT';
/** How often a runner that is stopping touches its status file, to show that it is still saving. */
export const HEARTBEAT_MS = 2000;

export const NO_GPUS = 'none';

export const RUNNER_PREFIX = 'SLIPWAY_RUNNER_';

/** On a host the runner picks a server's port, and the command inherits next to nothing. In a container it gets the image's variables. */
export function isOnHost({ statusFile }: RunnerSettings): boolean {
  return statusFile !== undefined;
}

export function variableOf(setting: string): string {
  return RUNNER_PREFIX + setting.replace(/[A-Z]/g, '_$&').toUpperCase();
}

export function toRunnerVariables(settings: Partial<RunnerSettings>): Variables {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([setting, value]) => [variableOf(setting), String(value)]));
}

export function readRunnerSettings(env: NodeJS.ProcessEnv): RunnerSettings {
  const text = (setting: keyof RunnerSettings): string | undefined => env[variableOf(setting)] || undefined;
  const number = (setting: keyof RunnerSettings): number | undefined => Number(text(setting)) || undefined;
  const required = (setting: keyof RunnerSettings): string => {
    const value = text(setting);
    if (!value) throw new Error(`${variableOf(setting)} is not set. The runner is started by Slipway, not by hand.`);
    return value;
  };
  return {
    gatewayUrl: required('gatewayUrl'),
    gatewayFile: text('gatewayFile'),
    token: required('token'),
    folder: required('folder'),
    modelFolder: text('modelFolder'),
    volumeStore: text('volumeStore'),
    volumesFolder: text('volumesFolder'),
    sharedFolder: text('sharedFolder'),
    exitFile: required('exitFile'),
    statusFile: text('statusFile'),
    cacheFolder: text('cacheFolder'),
    pythonIndex: text('pythonIndex'),
    caFile: text('caFile'),
    gpus: text('gpus'),
    memoryBytes: number('memoryBytes'),
    millicores: number('millicores'),
    replica: text('replica'),
    host: text('host'),
    port: number('port'),
  };
}
