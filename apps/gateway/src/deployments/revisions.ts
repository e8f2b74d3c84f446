import { deploymentSpecOf } from '@slipway/core/deployments/queries';
import type { DeploymentRevision } from '@slipway/db';
import { type DeploymentSpec, toSeconds } from '@slipway/specs';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { implement, valueType } from '../graphql/define.ts';
import { toProjectOf } from '../graphql/guard.ts';
import { DeploymentType, ModelVersionType, UserRefType, WorkloadType } from '../graphql/refs.ts';
import { EnvVarType, listEnv } from '../secrets/env.ts';

const Batching = valueType<DeploymentSpec['batching']>('Batching', 'How requests are joined.', (t) => ({
  maxSize: t.exposeInt('maxSize', doc('Rows in one call of the model; 1 is no batching.')),
  maxWaitMs: t.exposeFloat('maxWaitMs', doc('How long a request may wait for others.')),
}));

export const RevisionType = implement(
  builder.objectRef<DeploymentRevision>('DeploymentRevision'),
  "An immutable copy of a deployment's spec, with its model and runtime resolved.",
  toProjectOf(async ({ workloadId }, load) => (await load.workload(workloadId)).projectId),
  (t) => ({
    id: t.exposeID('id', doc('Never changes.')),
    number: t.exposeInt('number', doc('From 1.')),
    deployment: t.field({
      type: DeploymentType,
      ...doc('Its deployment.'),
      resolve: ({ deploymentId }, _, { load }) => load.deployment(deploymentId),
    }),
    modelUri: t.string({
      ...nullable('As given. Null is kept for servers that bring their own model.'),
      resolve: (row) => deploymentSpecOf(row).modelUri,
    }),
    followAlias: t.boolean({
      ...doc('Whether a move of the alias in `modelUri` makes the next revision.'),
      resolve: (row) => deploymentSpecOf(row).followAlias ?? false,
    }),
    modelVersion: t.field({
      type: ModelVersionType,
      ...nullable('What a `models:/` URI resolved to.'),
      resolve: ({ modelVersionId }, _, { load }) => (modelVersionId ? load.modelVersion(modelVersionId) : null),
    }),
    digest: t.string({
      ...nullable("Of the model's files. Null is kept for models that Slipway does not store."),
      resolve: async ({ treeId }, _, { load }) => (await load.tree(treeId)).digest,
    }),
    runtime: t.exposeString('runtime', doc('The one named, or the one chosen from the files.')),
    instanceType: t.string({ ...doc('For each replica.'), resolve: (row) => deploymentSpecOf(row).instanceType }),
    minReplicas: t.int({ ...doc('How many are kept running.'), resolve: (row) => deploymentSpecOf(row).replicas.min }),
    maxReplicas: t.int({
      description: 'How many there may be.',
      resolve(row) {
        const { min, max } = deploymentSpecOf(row).replicas;
        return max ?? min;
      },
    }),
    batching: t.field({
      type: Batching,
      description: 'How requests are joined.',
      resolve: (row) => deploymentSpecOf(row).batching,
    }),
    allowCpuFallback: t.boolean({
      description: 'Whether it may serve from the CPU if its GPU cannot be used.',
      resolve: (row) => deploymentSpecOf(row).allowCpuFallback,
    }),
    env: t.field({ type: [EnvVarType], ...doc('By name.'), resolve: (row) => listEnv(deploymentSpecOf(row).env) }),
    readyTimeoutSeconds: t.int({
      description: 'How long the server may take to load the model.',
      resolve: (row) => toSeconds(deploymentSpecOf(row).readyTimeout),
    }),
    workload: t.field({
      type: WorkloadType,
      description: 'Its replicas and their log.',
      resolve: ({ workloadId }, _, { load }) => load.workload(workloadId),
    }),
    createdBy: t.field({
      type: UserRefType,
      description: 'Who made it.',
      resolve: async ({ workloadId }, _, { load }) => load.user((await load.workload(workloadId)).createdById),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  }),
);
