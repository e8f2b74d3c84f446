import { openProject } from '@slipway/core/access/open';
import {
  createDeployment,
  deleteDeployment,
  setDeploymentRunning,
  updateDeployment,
} from '@slipway/core/deployments/deployments';
import { getDeployment } from '@slipway/core/deployments/queries';
import { builder, doc, required } from '../graphql/builder.ts';
import { deleted, mutation, returning } from '../graphql/define.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { DeploymentType } from '../graphql/refs.ts';
import { EnvVarInput, toEnv } from '../secrets/env.ts';
import { PriorityType } from '../workloads/schema.ts';
import { endpointPath, predict } from './endpoint.ts';

const ReplicasInput = builder.inputType('ReplicasInput', {
  description: 'How many servers to run.',
  fields: (t) => ({
    min: t.int(doc('How many are kept running; 1 unless given.')),
    max: t.int(doc('How many there may be; `min` unless given.')),
  }),
});

const BatchingInput = builder.inputType('BatchingInput', {
  description: 'How to join requests.',
  fields: (t) => ({
    maxSize: t.int(doc('Rows in one call of the model; 64 unless given, and 1 for no batching.')),
    maxWaitMs: t.float(doc('How long a request may wait for others; 0 unless given.')),
  }),
});

const SpecInput = builder.inputType('DeploymentSpecInput', {
  description: 'All that a deployment should be. What is left out takes its default, not its earlier value.',
  fields: (t) => ({
    modelUri: t.string(required('A `models:/`, `jobs:/` or `files:///` URI. It is resolved now.')),
    followAlias: t.boolean(doc('With a `models:/<name>@<alias>` URI: make a new revision whenever the alias moves.')),
    runtime: t.string(doc("Chosen from the model's files unless given.")),
    instanceType: t.string(doc('`small` unless given.')),
    replicas: t.field({ type: ReplicasInput, ...doc('How many servers to run.') }),
    batching: t.field({ type: BatchingInput, ...doc('How to join requests.') }),
    allowCpuFallback: t.boolean(doc('Serve from the CPU if the reserved GPU cannot be used; false unless given.')),
    env: t.field({ type: [EnvVarInput], ...doc("The server's environment variables.") }),
    volumes: t.stringList(doc('The volumes to attach; none unless given.')),
    priority: t.field({ type: PriorityType, ...doc('NORMAL unless given.') }),
    readyTimeout: t.string(doc('How long the server may take to load the model; `10m` unless given.')),
  }),
});

const projectName = required("The project's name.");
const deploymentName = required("The deployment's name.");
const payload = returning('deployment', DeploymentType, 'The deployment.');

const writes = [
  ['createDeployment', createDeployment, 'Deploys a model.'],
  ['updateDeployment', updateDeployment, 'Makes a new revision. The one before it serves until it is ready.'],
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
  }),
  async resolve({ project, deployment, body }, context) {
    const { name } = await getDeployment(context, await openProject(context, project, 'predict'), deployment);
    return predict(context, endpointPath(project, name), body);
  },
  payload: (t) => ({
    status: t.exposeInt('status', doc("The endpoint's HTTP status.")),
    body: t.exposeString('body', doc('Its answer, as text, so that 64-bit integers survive.')),
    durationMs: t.exposeFloat('durationMs', doc('The round trip from the gateway.')),
  }),
});
