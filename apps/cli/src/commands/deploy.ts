import { graphql, hasCode, toConfigureInput } from '@slipway/client';
import { API_VERSION, badInput, type DeploymentSpec, nameSchema, validate } from '@slipway/specs';
import {
  endpointFlags,
  operationFlags,
  rolloutFlags,
  scalingFlags,
  serverFlags,
} from '@slipway/specs/kinds/deployment-flags';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { onDeployment, report, WAIT_HELP, type WaitFlag } from '../deployments/report.ts';
import { type DeployFlags, mergeSpec } from '../deployments/spec.ts';
import { addSpecFlags, attributeOf, type GivenFlags, patchOf } from '../deployments/spec-flags.ts';
import { repeated, withEnvFlags, withQueueFlags } from '../flags.ts';
import { applyDocument } from '../manifests.ts';
import type { Session } from '../session.ts';
import { expectationOf } from '../waiting.ts';

const Manifest = graphql(`
  query Manifest($project: String!, $name: String!) { project(name: $project) { deployment(name: $name) { manifest } } }
`);
const Configure = graphql(
  'mutation Configure($input: ConfigureDeploymentInput!) { configureDeployment(input: $input) { deployment { state } } }',
);
const Stop = graphql(
  'mutation Stop($input: StopDeploymentInput!) { stopDeployment(input: $input) { deployment { id } } }',
);
const Start = graphql(
  'mutation Start($input: StartDeploymentInput!) { startDeployment(input: $input) { deployment { id } } }',
);
const Restart = graphql(
  'mutation Restart($input: RestartDeploymentInput!) { restartDeployment(input: $input) { deployment { id } } }',
);

async function specOf({ client, project }: Session, name: string): Promise<Partial<DeploymentSpec>> {
  const { manifest } = (await client.request(Manifest, { project, name })).project.deployment;
  return (manifest as { spec: DeploymentSpec }).spec;
}

async function deploy(session: Session, name: string, flags: DeployFlags & WaitFlag): Promise<void> {
  const current = await specOf(session, validate(nameSchema, name, 'name')).catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND')) return {};
    throw error;
  });
  const document = { apiVersion: API_VERSION, kind: 'Deployment', metadata: { name }, spec: mergeSpec(current, flags) };
  const applied = await applyDocument(session.client, session.project, document);
  await report(session, name, flags, expectationOf(applied));
}

async function configure(session: Session, name: string, flags: GivenFlags & WaitFlag): Promise<void> {
  const { client, project } = session;
  if (!flags.unset && operationFlags.every((flag) => flags[attributeOf(flag)] === undefined))
    throw badInput('configure', 'give a setting to change, like --max-replicas 4.');
  const input = toConfigureInput(project, name, patchOf(operationFlags, flags, await specOf(session, name)));
  const { state } = (await client.request(Configure, { input })).configureDeployment.deployment;
  await report(session, name, flags, state.startsWith('STOP') ? 'stopped' : 'serving');
}

async function stop(session: Session, name: string, flags: WaitFlag): Promise<void> {
  await session.client.request(Stop, { input: { project: session.project, name } });
  await report(session, name, flags, 'stopped');
}

async function start(session: Session, name: string, flags: WaitFlag): Promise<void> {
  await session.client.request(Start, { input: { project: session.project, name } });
  await report(session, name, flags, 'serving');
}

async function restart(session: Session, name: string, flags: WaitFlag): Promise<void> {
  await session.client.request(Restart, { input: { project: session.project, name } });
  await report(session, name, flags, 'newest');
}

function withOperationFlags(command: Command): Command {
  addSpecFlags(command, 'Scaling:', scalingFlags);
  addSpecFlags(command, 'Endpoint:', endpointFlags);
  return addSpecFlags(command, 'Rollouts:', rolloutFlags)
    .option('--unset <flag>', 'take a setting back to its default, like "--unset rate-limit" (repeatable)', repeated)
    .option('--wait', WAIT_HELP);
}

export function addDeploy(program: Command): void {
  const command = program
    .command('deploy <name>')
    .description('serve a model, or change a deployment; what no flag mentions stays');
  addSpecFlags(command, 'Model and server:', serverFlags)
    .optionsGroup('Model and server:')
    .option('--param <name=value>', 'a setting of the runtime (repeatable)', repeated)
    .option('--requirement <spec>', "a Python requirement, in place of the model's own (repeatable)", repeated);
  withOperationFlags(withQueueFlags(withEnvFlags(command), 'none')).action(action(deploy));
  withOperationFlags(
    onDeployment(program, 'configure', "change a deployment's scaling, endpoint or strategy, and never its model"),
  ).action(action(configure));
  onDeployment(program, 'stop', "end a deployment's replicas and free its quota")
    .option('--wait', 'wait until it has stopped')
    .action(action(stop));
  onDeployment(program, 'start', 'start a stopped or failed deployment again')
    .option('--wait', WAIT_HELP)
    .action(action(start));
  onDeployment(program, 'restart', 'roll out the same spec again, with what its URI and secrets hold now')
    .option('--wait', WAIT_HELP)
    .action(action(restart));
}
