import { graphql, hasCode } from '@slipway/client';
import { API_VERSION, badInput, type DeploymentSpec, nameSchema, validate } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import {
  decimalNumber,
  type EnvFlags,
  envOf,
  type QueueFlags,
  volumesOf,
  wholeNumber,
  withEnvFlags,
  withQueueFlags,
} from '../flags.ts';
import { type Deployment, getDeployment } from '../kinds/deployments.ts';
import { applyDocument } from '../manifests.ts';
import type { Session } from '../session.ts';
import { awaitDeployment } from '../waiting.ts';

const Stop = graphql(
  'mutation Stop($input: StopDeploymentInput!) { stopDeployment(input: $input) { deployment { id } } }',
);
const Start = graphql(
  'mutation Start($input: StartDeploymentInput!) { startDeployment(input: $input) { deployment { id } } }',
);

interface WaitFlag {
  wait?: boolean;
}

interface DeployFlags extends EnvFlags, QueueFlags, WaitFlag {
  modelUri?: string;
  follow?: boolean;
  runtime?: string;
  instanceType?: string;
  replicas?: number;
  maxBatchSize?: number;
  maxBatchWaitMs?: number;
  allowCpuFallback?: boolean;
  readyTimeout?: string;
}

function describe({ name, state, revision, url }: Deployment): string {
  return `deployment/${name} ${state} (revision ${revision})${state.startsWith('STOP') ? '' : `\nPOST ${url}/infer`}`;
}

async function report(session: Session, name: string, { wait }: WaitFlag, wanted: Deployment['state']): Promise<void> {
  const deployment = wait
    ? awaitDeployment(session, name, wanted)
    : getDeployment(session.client, session.project, name);
  session.output.result(await deployment, describe);
}

async function currentSpec({ client, project }: Session, name: string): Promise<Partial<DeploymentSpec>> {
  try {
    return ((await getDeployment(client, project, name)).manifest as { spec: DeploymentSpec }).spec;
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return {};
    throw error;
  }
}

const namesAlias = (uri: string): boolean => /^\s*models:\/+[^/]+@[^/]+\/?$/i.test(uri);

/** What no flag mentions stays as it is, so that shipping a new model does not reset the replicas. */
export function mergeSpec(current: Partial<DeploymentSpec>, flags: DeployFlags): object {
  const { modelUri = current.modelUri, replicas: min } = flags;
  if (modelUri === undefined)
    throw badInput('--model-uri', 'is required for a new deployment, like "models:/churn/3".');
  const max = current.replicas?.max;
  return {
    ...current,
    modelUri,
    // Going back to one version must not take a second flag.
    followAlias: (flags.follow ?? (current.followAlias && namesAlias(modelUri))) || undefined,
    runtime: flags.runtime ?? current.runtime,
    instanceType: flags.instanceType ?? current.instanceType,
    replicas: min === undefined ? current.replicas : { min, max: max && Math.max(min, max) },
    batching: {
      maxSize: flags.maxBatchSize ?? current.batching?.maxSize,
      maxWaitMs: flags.maxBatchWaitMs ?? current.batching?.maxWaitMs,
    },
    allowCpuFallback: flags.allowCpuFallback ?? current.allowCpuFallback,
    env: { ...current.env, ...envOf(flags) },
    volumes: volumesOf(flags) ?? current.volumes,
    priority: flags.priority ?? current.priority,
    readyTimeout: flags.readyTimeout ?? current.readyTimeout,
  };
}

async function deploy(session: Session, name: string, flags: DeployFlags): Promise<void> {
  const spec = mergeSpec(await currentSpec(session, validate(nameSchema, name, 'name')), flags);
  await applyDocument(session.client, session.project, {
    apiVersion: API_VERSION,
    kind: 'Deployment',
    metadata: { name },
    spec,
  });
  await report(session, name, flags, 'READY');
}

const withoutKind = (target: string): string => target.replace(/^deployment\//, '');

async function stop(session: Session, name: string, flags: WaitFlag): Promise<void> {
  await session.client.request(Stop, { input: { project: session.project, name } });
  await report(session, name, flags, 'STOPPED');
}

async function start(session: Session, name: string, flags: WaitFlag): Promise<void> {
  await session.client.request(Start, { input: { project: session.project, name } });
  await report(session, name, flags, 'READY');
}

export function addDeploy(program: Command): void {
  const waitHelp = 'wait until it is ready, and fail if it does not get there';
  withQueueFlags(withEnvFlags(program.command('deploy <name>')), 'none')
    .description('serve a model, or change a deployment')
    .option('--model-uri <uri>', 'like models:/<name>@<alias>, jobs:/<id>/<output> or files:///<path>')
    .option('--follow', 'with an alias as the model: roll out a new revision whenever the alias moves')
    .option('--no-follow', 'stay at the version that it has now (the default)')
    .option('--runtime <name>', "the model server (default: chosen from the model's files)")
    .option('--instance-type <name>', 'what each replica reserves (default: small)')
    .option('--replicas <count>', 'how many to keep running (default: 1)', wholeNumber)
    .option('--max-batch-size <rows>', 'rows in one call of the model (default: 64)', wholeNumber)
    .option('--max-batch-wait-ms <ms>', 'how long a request may wait for others (default: 0)', decimalNumber)
    .option('--allow-cpu-fallback', 'serve from the CPU if the reserved GPU cannot be used')
    .option('--no-allow-cpu-fallback', 'fail instead (the default)')
    .option('--ready-timeout <duration>', 'how long the model may take to load (default: 10m)')
    .option('--wait', waitHelp)
    .action(action(deploy));
  program
    .command('stop')
    .description("end a deployment's replicas and free its quota")
    .argument('<deployment>', 'its name', withoutKind)
    .option('--wait', 'wait until it has stopped')
    .action(action(stop));
  program
    .command('start')
    .description('start a stopped or failed deployment again')
    .argument('<deployment>', 'its name', withoutKind)
    .option('--wait', waitHelp)
    .action(action(start));
}
