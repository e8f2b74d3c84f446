import { delimiter } from 'node:path';
import type { ReadyEnvironment } from '@slipway/compute/python';
import { RUNNER_PREFIX, type RunnerSettings } from '@slipway/compute/runner-settings';
import { commandVariables, type Variables } from '@slipway/compute/variables';
import type { RunnerPlan } from '@slipway/specs';
import type { Folders } from './folders.ts';

export interface Address {
  host: string;
  port: number;
}

interface Surroundings {
  settings: RunnerSettings;
  folders: Folders;
  address: Address;
  environment: ReadyEnvironment | null;
}

function inherited({ settings, folders }: Surroundings): Variables {
  // The real home holds the saved sign-in of whoever started Slipway.
  if (settings.cacheFolder) return { ...commandVariables(), HOME: folders.home };
  const ofImage = Object.entries(process.env).filter(([name]) => !name.startsWith(RUNNER_PREFIX));
  return { HOME: folders.home, ...Object.fromEntries(ofImage) };
}

/** The command's whole environment. */
export function variablesFor(plan: RunnerPlan, surroundings: Surroundings): Variables {
  const { settings, folders, address, environment } = surroundings;
  const values: Variables = { '{host}': address.host, '{port}': String(address.port), '{model}': folders.model };
  const fill = (value: string): string =>
    value.replace(/\{\w+\}/g, (placeholder) => values[placeholder] ?? placeholder);
  const variables: Variables = {
    PYTHONUNBUFFERED: '1',
    PYTHONIOENCODING: 'utf-8',
    // Numeric libraries otherwise start a thread for every core of the machine.
    ...(settings.millicores && { OMP_NUM_THREADS: String(Math.ceil(settings.millicores / 1000)) }),
    ...inherited(surroundings),
    ...Object.fromEntries(Object.entries(plan.serverEnv).map(([name, value]) => [name, fill(value)])),
    ...plan.env,
    PWD: folders.work,
    ...(plan.type === 'task' && { SLIPWAY_INPUTS: folders.inputs, SLIPWAY_OUTPUTS: folders.outputs }),
  };
  if (!environment) return variables;
  const PATH = [environment.bin, variables.PATH].filter(Boolean).join(delimiter);
  return { ...variables, PATH, VIRTUAL_ENV: environment.folder };
}
