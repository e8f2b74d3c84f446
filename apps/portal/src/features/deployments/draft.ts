import { DEFAULT_INSTANCE_TYPE } from '@slipway/specs/defaults';
import { type ManifestDocument, manifestOf } from '../../lib/manifest.ts';
import { cliLine, flag, shellQuote, unless } from '../../lib/shell.ts';
import { type QueueDraft, toQueueFlags, toQueueSpec } from '../admission/draft.ts';
import { type EnvRow, toEnvFlags, toEnvInput, toEnvSpec } from '../secrets/env.ts';

/** Not a valid name, so no runtime can have it. */
export const ANY_RUNTIME = '*';

/** A number field holds text while it is empty or half typed. */
type Typed = number | string;

/** The deployment form's values. */
export type DeploymentDraft = QueueDraft & {
  name: string;
  modelUri: string;
  followAlias: boolean;
  runtime: string;
  instanceType: string;
  replicas: Typed;
  /** The form has no field for it, and keeps what a manifest set. */
  maxReplicas?: number;
  maxSize: Typed;
  maxWaitMs: Typed;
  allowCpuFallback: boolean;
  readyTimeout: string;
  env: EnvRow[];
};

export const blankDeployment: DeploymentDraft = {
  name: '',
  modelUri: '',
  followAlias: false,
  runtime: ANY_RUNTIME,
  instanceType: DEFAULT_INSTANCE_TYPE,
  replicas: 1,
  maxSize: 64,
  maxWaitMs: 0,
  allowCpuFallback: false,
  readyTimeout: '10m',
  priority: 'NORMAL',
  volumes: [],
  env: [],
};

const toNumber = (typed: Typed): number | undefined => (typed === '' ? undefined : Number(typed));

export const namesAlias = (uri: string): boolean => /^models:\/+[^/]+@[^/]+\/?$/i.test(uri.trim());

export const follows = ({ followAlias, modelUri }: DeploymentDraft): boolean => followAlias && namesAlias(modelUri);

export function deploymentSpec(draft: DeploymentDraft) {
  const min = toNumber(draft.replicas);
  return {
    modelUri: draft.modelUri.trim(),
    followAlias: follows(draft) || undefined,
    runtime: unless(ANY_RUNTIME, draft.runtime),
    instanceType: draft.instanceType,
    replicas: { min, max: draft.maxReplicas && Math.max(draft.maxReplicas, min ?? 1) },
    batching: { maxSize: toNumber(draft.maxSize), maxWaitMs: toNumber(draft.maxWaitMs) },
    allowCpuFallback: draft.allowCpuFallback || undefined,
    readyTimeout: draft.readyTimeout.trim() || undefined,
    env: toEnvInput(draft.env),
    priority: unless('NORMAL', draft.priority),
    volumes: draft.volumes?.length ? draft.volumes : undefined,
  };
}

export function deploymentManifest(project: string, draft: DeploymentDraft): ManifestDocument {
  return manifestOf(
    'Deployment',
    { name: draft.name.trim(), project },
    { ...deploymentSpec(draft), ...toQueueSpec(draft), env: toEnvSpec(draft.env) },
  );
}

/** `slipway deploy` keeps what no flag mentions, so the line names what differs from `before`. */
export function deployCommand(project: string, draft: DeploymentDraft, before = blankDeployment): string {
  const dropsVariable = before.env.some((old) => !draft.env.some(({ name }) => name.trim() === old.name));
  const dropsRuntime = draft.runtime === ANY_RUNTIME && before.runtime !== ANY_RUNTIME;
  // No flag takes anything away.
  if (dropsVariable || dropsRuntime) return cliLine('apply', '-f', 'deployment.yaml', '--wait');
  const changed = (
    name: string,
    key: Exclude<keyof DeploymentDraft, 'env' | 'allowCpuFallback' | 'followAlias' | 'volumes'>,
  ): string[] => flag(name, unless(before[key], draft[key]));
  const fallback = `--${draft.allowCpuFallback ? '' : 'no-'}allow-cpu-fallback`;
  return cliLine(
    '-p',
    project,
    'deploy',
    draft.name.trim() || 'NAME',
    ...flag('model-uri', draft.modelUri.trim() || 'URI'),
    ...(follows(draft) === follows(before) ? [] : [follows(draft) ? '--follow' : '--no-follow']),
    ...changed('runtime', 'runtime'),
    ...changed('instance-type', 'instanceType'),
    ...changed('replicas', 'replicas'),
    ...changed('max-batch-size', 'maxSize'),
    ...changed('max-batch-wait-ms', 'maxWaitMs'),
    ...(draft.allowCpuFallback === before.allowCpuFallback ? [] : [fallback]),
    ...changed('ready-timeout', 'readyTimeout'),
    ...toQueueFlags(draft, before),
    ...toEnvFlags(draft.env),
    '--wait',
  );
}

export function curlLine(url: string, body: string | undefined): string {
  return [
    `curl ${shellQuote(`${url}/infer`)}`,
    '-H "Authorization: Bearer $SLIPWAY_TOKEN"',
    "-H 'Content-Type: application/json'",
    body === undefined ? '-d @request.json' : `--data-raw ${shellQuote(body)}`,
  ].join(' \\\n  ');
}
