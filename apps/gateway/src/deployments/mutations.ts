import { openProject } from '@slipway/core/access/open';
import { configureDeployment } from '@slipway/core/deployments/configure';
import {
  createDeployment,
  deleteDeployment,
  restartDeployment,
  updateDeployment,
} from '@slipway/core/deployments/deployments';
import { getDeployment } from '@slipway/core/deployments/queries';
import { setDeploymentRunning } from '@slipway/core/deployments/running';
import { promoteDeployment, rollBackDeployment } from '@slipway/core/deployments/steering';
import { doc, required } from '../graphql/builder.ts';
import { deleted, mutation, returning } from '../graphql/define.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { DeploymentType } from '../graphql/refs.ts';
import { toEnv } from '../secrets/env.ts';
import { endpointPath, predict } from './endpoint.ts';
import { operationInputs, SpecInput } from './inputs.ts';

const projectName = required("The project's name.");
const deploymentName = required("The deployment's name.");
const payload = returning('deployment', DeploymentType, 'The deployment.');

const writes = [
  ['createDeployment', createDeployment, 'Deploys a model.'],
  ['updateDeployment', updateDeployment, 'Makes a new revision if its server or model changes, and rolls that out.'],
] as const;

for (const [field, write, description] of writes) {
  mutation(field, {
    description,
    access: 'user',
    input: (t) => ({
      project: t.string(projectName),
      name: t.string(deploymentName),
      spec: t.field({ type: SpecInput, ...required('What it should be.') }),
    }),
    resolve: ({ project, name, spec }, context) =>
      context.change((change) => write(change, project, name, withoutNulls({ ...spec, env: toEnv(spec.env) }))),
    payload,
  });
}

const switches = [
  ['stopDeployment', false, 'Ends its replicas and frees their quota. It keeps its name and revisions.'],
  ['startDeployment', true, 'Starts a deployment that was stopped or has failed.'],
] as const;

for (const [field, running, description] of switches) {
  mutation(field, {
    description,
    access: 'user',
    input: (t) => ({ project: t.string(projectName), name: t.string(deploymentName) }),
    resolve: ({ project, name }, context) =>
      context.change((change) => setDeploymentRunning(change, project, name, running)),
    payload,
  });
}

mutation('configureDeployment', {
  description:
    'Changes how a deployment is operated, at once and without a revision. What is left out stays, and null resets it.',
  access: 'user',
  input: (t) => ({ project: t.string(projectName), name: t.string(deploymentName), ...operationInputs(t) }),
  resolve: ({ project, name, ...patch }, context) =>
    context.change((change) => configureDeployment(change, project, name, patch)),
  payload,
});

mutation('restartDeployment', {
  description: 'Rolls out a new revision of the same spec, with what its URI, secrets and runtime are now.',
  access: 'user',
  input: (t) => ({ project: t.string(projectName), name: t.string(deploymentName) }),
  resolve: ({ project, name }, context) => context.change((change) => restartDeployment(change, project, name)),
  payload,
});

mutation('promoteDeployment', {
  description: 'Takes a canary to its next step, or lets it take over after its last. A shadow takes over.',
  access: 'user',
  input: (t) => ({
    project: t.string(projectName),
    name: t.string(deploymentName),
    fully: t.boolean(doc('Leave out the steps that remain; false unless given.')),
  }),
  resolve: ({ project, name, fully }, context) =>
    context.change((change) => promoteDeployment(change, project, name, fully ?? false)),
  payload,
});

mutation('rollBackDeployment', {
  description: 'Returns to another revision, with the very files that it had. It also calls off a rollout.',
  access: 'user',
  input: (t) => ({
    project: t.string(projectName),
    name: t.string(deploymentName),
    revision: t.int(doc("Its number; the deployment's `rollbackTarget` unless given.")),
  }),
  resolve: ({ project, name, revision }, context) =>
    context.change((change) => rollBackDeployment(change, project, name, revision)),
  payload,
});

mutation('deleteDeployment', {
  description: 'Deletes a deployment with its revisions and logs.',
  access: 'user',
  input: (t) => ({ project: t.string(projectName), name: t.string(deploymentName) }),
  resolve: ({ project, name }, context) =>
    context.change((change) => deleteDeployment(change, project, name)).then(() => name),
  payload: deleted('name'),
});

mutation('predict', {
  description: "Sends one request through the router, for trying a model. Programs should call the deployment's `url`.",
  access: 'user',
  input: (t) => ({
    project: t.string(projectName),
    deployment: t.string(deploymentName),
    body: t.string(required('An Open Inference Protocol request, as JSON text.')),
    revision: t.int(doc('Ask this revision, such as a canary or a shadow, whatever its share.')),
  }),
  async resolve({ project, deployment, body, revision }, context) {
    const { name } = await getDeployment(context, await openProject(context, project, 'predict'), deployment);
    return predict(context, endpointPath(project, name) + (revision ? `/versions/${revision}` : ''), body);
  },
  payload: (t) => ({
    status: t.exposeInt('status', doc("The endpoint's HTTP status.")),
    body: t.exposeString('body', doc('Its answer, as text, so that 64-bit integers survive.')),
    durationMs: t.exposeFloat('durationMs', doc('The round trip from the gateway.')),
  }),
});
