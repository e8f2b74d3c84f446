import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { ReadyEnvironment } from '@slipway/compute/python';
import { isOnHost, NO_GPUS, RUNNER_PREFIX, type RunnerSettings } from '@slipway/compute/runner-settings';
import { commandVariables, type Variables } from '@slipway/compute/variables';
import type { RunnerPlan } from '@slipway/specs';
import type { Folders } from './folders.ts';
import { volumeFoldersOf } from './volumes.ts';

export interface Address {
  host: string;
  port: number;
}

interface Surroundings {
  settings: RunnerSettings;
  folders: Folders;
  address: Address;
  environment: ReadyEnvironment | null;
  trust: Variables;
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function inherited({ settings, folders }: Surroundings): Variables {
  // The real home holds the saved sign-in of whoever started Slipway.
  if (isOnHost(settings)) return { ...commandVariables(), HOME: folders.home };
  const ofImage = Object.entries(process.env).filter(([name]) => !name.startsWith(RUNNER_PREFIX));
  const { HOME = '' } = process.env;
  // The image may not know the pod's user, and libraries that look up its name or home would fail.
  return { USER: 'slipway', ...Object.fromEntries(ofImage), HOME: isWritable(HOME) ? HOME : folders.home };
}

/** On a host every GPU is within reach, so a command that reserved none is shown none. */
function visibleGpus(settings: RunnerSettings): Variables {
  if (!isOnHost(settings)) return {};
  return { CUDA_VISIBLE_DEVICES: settings.gpus === NO_GPUS ? '' : (settings.gpus ?? '') };
}

type Places = Pick<Surroundings, 'folders' | 'address'>;

function fill(template: string, { folders, address }: Places): string {
  const values: Variables = {
    '{{': '{',
    '{host}': address.host,
    '{port}': String(address.port),
    '{model}': folders.model,
    '{adapters}': join(import.meta.dirname, 'adapters'),
  };
  return template.replace(/\{\{|\{\w+\}/g, (placeholder) => values[placeholder] ?? placeholder);
}

/** Only a runtime's command has placeholders. A user's is run as it was written. */
export function argumentsFor({ command, serverEnv }: RunnerPlan, places: Places): string[] {
  return 'SLIPWAY_RUNTIME' in serverEnv ? command.map((argument) => fill(argument, places)) : command;
}

/** The command's whole environment. */
export function variablesFor(plan: RunnerPlan, surroundings: Surroundings): Variables {
  const { settings, folders, environment, trust } = surroundings;
  const variables: Variables = {
    PYTHONUNBUFFERED: '1',
    PYTHONIOENCODING: 'utf-8',
    // Numeric libraries otherwise start a thread for every core of the machine.
    ...(settings.millicores && { OMP_NUM_THREADS: String(Math.ceil(settings.millicores / 1000)) }),
    ...inherited(surroundings),
    ...trust,
    ...Object.fromEntries(Object.entries(plan.serverEnv).map(([name, value]) => [name, fill(value, surroundings)])),
    ...(plan.trackingPath && { MLFLOW_TRACKING_URI: settings.gatewayUrl + plan.trackingPath }),
    ...plan.env,
    ...visibleGpus(settings),
    PWD: folders.work,
    SLIPWAY_VOLUMES: volumeFoldersOf(settings).volumes,
    ...(plan.sharedVolume && { SLIPWAY_SHARED: volumeFoldersOf(settings).shared }),
    ...(plan.type === 'task' && { SLIPWAY_INPUTS: folders.inputs, SLIPWAY_OUTPUTS: folders.outputs }),
  };
  if (!environment) return variables;
  const PATH = [environment.bin, variables.PATH].filter(Boolean).join(delimiter);
  return { ...variables, PATH, VIRTUAL_ENV: environment.folder };
}
