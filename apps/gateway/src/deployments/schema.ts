import { openProject } from '@slipway/core/access/open';
import { toManifest } from '@slipway/core/apply/applied';
import { shippedExample } from '@slipway/core/deployments/example-request';
import { getDeployment, getRevision, listDeployments, listRevisions } from '@slipway/core/deployments/queries';
import { wholeSpecOf } from '@slipway/core/deployments/spec';
import type { Deployment, DeploymentRevision, DeploymentState } from '@slipway/db';
import { exampleRequest } from '@slipway/inference';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs, pageArgs } from '../graphql/connection.ts';
import type { Context } from '../graphql/context.ts';
import { implement } from '../graphql/define.ts';
import { openTo, toProject } from '../graphql/guard.ts';
import { live } from '../graphql/live.ts';
import { revisionKey } from '../graphql/loaders.ts';
import { DeploymentType, ProjectType } from '../graphql/refs.ts';
import { MESSAGE } from '../workloads/schema.ts';
import { endpointPath, fetchMetadata } from './endpoint.ts';
import { RevisionType } from './revisions.ts';

const DeploymentStateType = builder.enumType('DeploymentState', {
  description: 'How a deployment stands with the revision that it should be at.',
  values: enumValues<DeploymentState>({
    WAITING: "In its group's line, or its shared server is down. `message` says for what it waits.",
    STARTING: 'Its files are being fetched, or no replica has answered its readiness probe yet.',
    READY: 'That revision answers requests.',
    UPDATING: 'An earlier revision answers while that one starts, or is tried as a canary or a shadow.',
    IDLE: 'It has scaled to zero. The next request starts a replica, and waits for it.',
    STOPPING: 'Stopped, with replicas still ending.',
    STOPPED: 'It holds no quota and answers nothing.',
    FAILED: 'That revision could not start. An earlier one may still answer.',
  }),
});

function wanted({ id, revision }: Deployment, { load }: Context): Promise<DeploymentRevision> {
  return load.revision(revisionKey(id, revision));
}

async function serving({ id, servingRevision }: Deployment, { load }: Context): Promise<DeploymentRevision | null> {
  return (await load.routedRevisions(id)).find(({ number }) => number === servingRevision) ?? null;
}

async function pathOf({ projectId, name }: Deployment, { load }: Context): Promise<string> {
  return endpointPath((await load.project(projectId)).name, name);
}

async function readyReplicasOf({ id }: Deployment, context: Context): Promise<number> {
  const { load } = context;
  const counts = (await load.routedRevisions(id)).map(async ({ workloadId, serverId, weight }) => {
    if (!weight) return 0;
    if (serverId) return readyReplicasOf(await load.deployment(serverId), context);
    return (await load.replicas(workloadId ?? '')).filter(({ ready, drainingAt }) => ready && !drainingAt).length;
  });
  return (await Promise.all(counts)).reduce((sum, count) => sum + count, 0);
}

/** Looking at a deployment does not wake it. */
async function metadataOf(deployment: Deployment, context: Context): Promise<unknown> {
  if ((await readyReplicasOf(deployment, context)) === 0) return null;
  return fetchMetadata(context, await pathOf(deployment, context));
}

const RevisionConnection = connectionOf(RevisionType);

implement(DeploymentType, 'A model behind an endpoint.', toProject, (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  name: t.exposeString('name', doc('Unique in its project, and the name of the model at the endpoint.')),
  project: t.field({
    type: ProjectType,
    description: 'Where it belongs.',
    resolve: ({ projectId }, _, { load }) => load.project(projectId),
  }),
  state: t.expose('state', { type: DeploymentStateType, ...doc('How it stands.') }),
  reason: t.exposeString(
    'reason',
    nullable(
      'Why, as a code such as QUOTA, LOAD_FAILED, CANARY or ROLLED_BACK. PAUSED waits for a promotion or a rollback.',
    ),
  ),
  message: t.exposeString('message', nullable(MESSAGE)),
  follows: t.exposeString('follows', nullable('The URI of the alias that it follows.')),
  followProblem: t.exposeString('followProblem', nullable('Why it is not at the version that the alias points at.')),
  url: t.string({
    description: 'Its Open Inference Protocol address. Add `/infer` for predictions.',
    resolve: async (row, _, context) => context.services.addresses.publicServeUrl + (await pathOf(row, context)),
  }),
  grpcAddress: t.string({
    description: 'Where it answers over gRPC, as `host:port`. A call names the project in the key `slipway-project`.',
    resolve: (_row, _, { services }) => services.addresses.publicGrpc.address,
  }),
  grpcTls: t.boolean({
    description: 'Whether `grpcAddress` needs TLS.',
    resolve: (_row, _, { services }) => services.addresses.publicGrpc.tls,
  }),
  readyReplicas: t.int({
    description: 'How many replicas take requests.',
    resolve: (row, _, context) => readyReplicasOf(row, context),
  }),
  revision: t.field({
    type: RevisionType,
    ...doc('The one that it should be at: the newest, unless it was rolled back.'),
    resolve: (row, _, context) => wanted(row, context),
  }),
  servingRevision: t.field({
    type: RevisionType,
    ...nullable('The one that answers requests, or most of them.'),
    resolve: (row, _, context) => serving(row, context),
  }),
  routedRevisions: t.field({
    type: [RevisionType],
    description: 'Those that can be reached, oldest first. There are two during a rollout.',
    resolve: ({ id }, _, { load }) => load.routedRevisions(id),
  }),
  numberedRevision: t.field({
    type: RevisionType,
    description: 'One revision.',
    args: { number: t.arg.int(required('Its number.')) },
    resolve: (deployment, { number }, { db }) => getRevision(db, deployment, number),
  }),
  revisions: t.field({
    type: RevisionConnection,
    description: 'Newest first.',
    args: pageArgs(t.arg),
    resolve: (deployment, args, context) => listRevisions(context, deployment, args),
  }),
  metadata: t.field({
    type: 'JSON',
    ...nullable("The server's own model metadata; null unless it is serving."),
    resolve: (row, _, context) => metadataOf(row, context),
  }),
  device: t.string({
    ...nullable('What the server says that it computes on, `cpu` or `cuda`; null if it does not say.'),
    async resolve(deployment, _, context) {
      const metadata = (await metadataOf(deployment, context)) as { parameters?: { device?: unknown } } | null;
      const device = metadata?.parameters?.device;
      return typeof device === 'string' ? device : null;
    },
  }),
  exampleRequest: t.string({
    ...nullable("A request as JSON text: the model's own `example-request.json`, or else zeros that fit its metadata."),
    async resolve(deployment, _, context) {
      const revision = (await serving(deployment, context)) ?? (await wanted(deployment, context));
      const shipped = await shippedExample(context.services.core, revision);
      return shipped ?? exampleRequest(await metadataOf(deployment, context));
    },
  }),
  manifest: t.field({
    type: 'JSON',
    description: 'The manifest that would make it.',
    async resolve(deployment, _, context) {
      const { name: project } = await context.load.project(deployment.projectId);
      return toManifest(
        'Deployment',
        deployment.name,
        wholeSpecOf(deployment, await wanted(deployment, context)),
        project,
      );
    },
  }),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  updatedAt: t.expose('updatedAt', { type: 'DateTime', ...doc('When its spec or state last changed.') }),
}));

const DeploymentConnection = connectionOf(DeploymentType);

builder.objectFields(ProjectType, (t) => ({
  deployment: t.field({
    type: DeploymentType,
    description: 'One deployment.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: (project, { name }, context) => getDeployment(context, project, name),
  }),
  deployments: t.field({
    type: DeploymentConnection,
    description: 'Its deployments.',
    args: {
      ...listArgs(t.arg),
      states: t.arg({ type: [DeploymentStateType], ...doc('Only those in one of these states.') }),
      sharedServers: t.arg.boolean(doc('With true, only the shared servers.')),
    },
    resolve: (project, args, context) => listDeployments(context, project, args),
  }),
}));

builder.subscriptionField('deployment', (t) =>
  t.field({
    ...openTo('user'),
    type: DeploymentType,
    description: 'A deployment at once, then on each change. It ends with NOT_FOUND if that is deleted.',
    args: { project: t.arg.string(required("The project's name.")), name: t.arg.string(required('Its name.')) },
    subscribe(_, { project, name }, context) {
      const open = async (): Promise<Deployment> =>
        getDeployment(context, await openProject(context, project, 'read'), name);
      return live(context, {
        open,
        wanted: (event, { id }) => event.kind === 'DEPLOYMENT' && event.id === id,
        async *send(): AsyncGenerator<Deployment, boolean> {
          yield await open();
          return false;
        },
      });
    },
    resolve: (deployment) => deployment,
  }),
);
