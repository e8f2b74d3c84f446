import type { StoredServing } from '@slipway/core/deployments/revisions';
import { revisionSpecOf } from '@slipway/core/deployments/spec';
import type { DeploymentRevision } from '@slipway/db';
import { type DeploymentSpec, toSeconds } from '@slipway/specs';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { implement, valueType } from '../graphql/define.ts';
import { toProjectOf } from '../graphql/guard.ts';
import { DeploymentType, ModelVersionType, UserRefType, WorkloadType } from '../graphql/refs.ts';
import { EnvVarType, listEnv } from '../secrets/env.ts';
import { TrialType } from './trials.ts';

const Batching = valueType<DeploymentSpec['batching']>('Batching', 'How requests are joined.', (t) => ({
  maxSize: t.exposeInt('maxSize', doc('Rows in one call of the model; 1 is no batching.')),
  maxWaitMs: t.exposeFloat('maxWaitMs', doc('How long a request may wait for others.')),
  rowWise: t.exposeBoolean(
    'rowWise',
    nullable(
      'Whether rows are answered independently, as the spec or else the runtime says. Null until that is chosen.',
    ),
  ),
}));

export const RevisionType = implement(
  builder.objectRef<DeploymentRevision>('DeploymentRevision'),
  "An immutable copy of a deployment's spec, with its model and runtime resolved.",
  toProjectOf(async ({ deploymentId }, load) => (await load.deployment(deploymentId)).projectId),
  (t) => ({
    id: t.exposeID('id', doc('Never changes.')),
    number: t.exposeInt('number', doc('From 1.')),
    deployment: t.field({
      type: DeploymentType,
      ...doc('Its deployment.'),
      resolve: ({ deploymentId }, _, { load }) => load.deployment(deploymentId),
    }),
    modelUri: t.string({
      ...nullable('As given. Null for servers that bring their own model.'),
      resolve: (row) => revisionSpecOf(row).modelUri,
    }),
    followAlias: t.boolean({
      ...doc('Whether a move of the alias in `modelUri` makes the next revision.'),
      resolve: (row) => revisionSpecOf(row).followAlias ?? false,
    }),
    modelVersion: t.field({
      type: ModelVersionType,
      ...nullable('What a `models:/` URI resolved to.'),
      resolve: ({ modelVersionId }, _, { load }) => (modelVersionId ? load.modelVersion(modelVersionId) : null),
    }),
    digest: t.string({
      ...nullable("Of the model's files. Null until they are fetched, and for a server that brings its own."),
      resolve: async ({ treeId }, _, { load }) => treeId && (await load.tree(treeId)).digest,
    }),
    runtime: t.exposeString(
      'runtime',
      nullable('The one named, or chosen from the files. Null until they are fetched, and for a container.'),
    ),
    protocol: t.string({
      ...nullable('What its server speaks: `oip`, `seldon` or `openai`. Null until its files are fetched.'),
      resolve: ({ serving }) => (serving as StoredServing | null)?.protocol,
    }),
    spec: t.field({
      type: 'JSON',
      ...doc("The fields of its deployment's manifest that it fixes."),
      resolve: ({ spec }) => spec,
    }),
    memoryBudget: t.string({
      ...nullable('Of each replica of a shared server. Null for any other deployment.'),
      resolve: (row) => revisionSpecOf(row).shared?.memoryBudget.toString(),
    }),
    server: t.field({
      type: DeploymentType,
      ...nullable('The shared server that hosts it.'),
      resolve: ({ serverId }, _, { load }) => (serverId ? load.deployment(serverId) : null),
    }),
    trafficPercent: t.float({
      ...nullable('Its share of the requests. With 0 it is reached only by its number; with null not at all.'),
      async resolve({ deploymentId, weight }, _, { load }) {
        const total = (await load.routedRevisions(deploymentId)).reduce((sum, one) => sum + (one.weight ?? 0), 0);
        return weight && Number(((100 * weight) / Math.max(total, weight)).toFixed(3));
      },
    }),
    trial: t.field({
      type: TrialType,
      ...nullable('How it fares, or fared, as a canary or a shadow.'),
      resolve: async ({ id }, _, { load }) => (await load.trials(id))[0],
    }),
    servedAt: t.expose('servedAt', { type: 'DateTime', ...nullable('When it first took over. Null if it never did.') }),
    instanceType: t.string({ ...doc('For each replica.'), resolve: (row) => revisionSpecOf(row).instanceType }),
    batching: t.field({
      type: Batching,
      description: 'How requests are joined.',
      resolve(row) {
        const { batching } = revisionSpecOf(row);
        return { ...batching, rowWise: batching.rowWise ?? (row.serving as StoredServing | null)?.rowWise };
      },
    }),
    allowCpuFallback: t.boolean({
      description: 'Whether it may serve from the CPU if its GPU cannot be used.',
      resolve: (row) => revisionSpecOf(row).allowCpuFallback,
    }),
    env: t.field({ type: [EnvVarType], ...doc('By name.'), resolve: (row) => listEnv(revisionSpecOf(row).env) }),
    readyTimeoutSeconds: t.int({
      description: 'How long the server may take to load the model.',
      resolve: (row) => toSeconds(revisionSpecOf(row).readyTimeout),
    }),
    workload: t.field({
      type: WorkloadType,
      ...nullable('Its replicas and their log. Null until its files are fetched, and on a shared server.'),
      resolve: ({ workloadId }, _, { load }) => (workloadId ? load.workload(workloadId) : null),
    }),
    createdBy: t.field({
      type: UserRefType,
      description: 'Who made it.',
      resolve: ({ createdById }, _, { load }) => load.user(createdById),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  }),
);
