/** The command, the variables and the probe that a runtime's data comes to for one revision. */
import type { ServerProtocol } from '@slipway/specs';
import type { Runtime } from './built-in.ts';
import type { Parameters } from './parameters.ts';

/** The placeholders that are known before a replica starts. The runner fills the rest. */
export type Facts = {
  name: string;
  revision: number;
  device: 'cpu' | 'cuda';
  /** How many of that, and at least 1. */
  devices: number;
  allowCpuFallback: boolean;
  batchMaxSize: number;
  batchMaxWaitMs: number;
};

export interface ServerLaunch {
  command: string[];
  serverEnv: Record<string, string>;
  readinessPath: string;
}

const READINESS_PATHS: Record<ServerProtocol, string> = {
  oip: '/v2/models/{name}/ready',
  seldon: '/health/ping',
  openai: '/v1/models',
};
const SHARED_READINESS_PATH = '/v2/health/ready';

/** Keeps the runner from taking a user's text for a placeholder. */
const literal = (text: string): string => text.replaceAll('{', '{{');

function fill(template: string, facts: Facts): string {
  return template.replace(/\{\{|\{(\w+)\}/g, (placeholder, key = '') =>
    Object.hasOwn(facts, key) ? String(facts[key as keyof Facts]) : placeholder,
  );
}

export function defaultReadinessPath(protocol: ServerProtocol, model: string): string {
  return READINESS_PATHS[protocol].replace('{name}', encodeURIComponent(model));
}

function commonVariables({ name, revision, device }: Facts, parameters: Parameters): Record<string, string> {
  return {
    HOST: '{host}',
    PORT: '{port}',
    SLIPWAY_MODEL_PATH: '{model}',
    SLIPWAY_MODEL_NAME: literal(name),
    SLIPWAY_REVISION: String(revision),
    SLIPWAY_DEVICE: device,
    SLIPWAY_PARAMETERS: literal(JSON.stringify(parameters)),
  };
}

function seldonTypeOf(value: Parameters[string]): string {
  if (typeof value === 'number') return Number.isInteger(value) ? 'INT' : 'DOUBLE';
  return typeof value === 'boolean' ? 'BOOL' : 'STRING';
}

/** Seldon's wrapper gets the variables that it knows, so that its images run unchanged. */
export function containerVariables(facts: Facts, parameters: Parameters, protocol: ServerProtocol) {
  const common = commonVariables(facts, parameters);
  if (protocol !== 'seldon') return common;
  const typed = Object.entries(parameters).map(([name, value]) => ({
    name,
    value: String(value),
    type: seldonTypeOf(value),
  }));
  return {
    ...common,
    PREDICTIVE_UNIT_HTTP_SERVICE_PORT: '{port}',
    PREDICTIVE_UNIT_PARAMETERS: literal(JSON.stringify(typed)),
  };
}

/** A parameter becomes a whole variable or a whole argument, and so never part of a script. */
export function launchOf(
  { name, spec }: Runtime,
  facts: Facts,
  parameters: Parameters,
  isShared = false,
): ServerLaunch {
  const shared = isShared ? spec.shared : undefined;
  const command = (shared?.command ?? spec.command).map((argument) => fill(argument, facts));
  const own = Object.entries({ ...spec.env, ...shared?.env }).map(([key, template]) => [key, fill(template, facts)]);
  const serverEnv = { ...commonVariables(facts, parameters), ...Object.fromEntries(own), SLIPWAY_RUNTIME: name };
  for (const [key, value] of Object.entries(parameters)) {
    const { env, flag } = spec.parameters[key] ?? {};
    if (env) serverEnv[env] = literal(String(value));
    if (flag && value !== false) command.push(value === true ? flag : `${flag}=${literal(String(value))}`);
  }
  const readinessPath = fill(spec.readinessPath ?? READINESS_PATHS[spec.traits.protocol], facts);
  return { command, serverEnv, readinessPath: shared ? SHARED_READINESS_PATH : readinessPath };
}
