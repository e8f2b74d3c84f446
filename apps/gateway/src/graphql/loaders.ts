import { NOTHING } from '@slipway/core/admission/amounts';
import { findQueuePlaces, reservedBy } from '@slipway/core/admission/queue';
import { storedBy } from '@slipway/core/artifacts/quota';
import { findJobs } from '@slipway/core/jobs/queries';
import { findDescribingFiles } from '@slipway/core/models/details';
import { findVersionMetrics } from '@slipway/core/models/metrics';
import { WHOLE, WITHOUT_SPEC } from '@slipway/core/runs/run';
import { findTallies } from '@slipway/core/triggers/progress';
import type { DeploymentRevision, Firing, ModelVersion, PipelineRevision, Queries, Step } from '@slipway/db';
import { datasetLoaders } from '../datasets/loaders.ts';
import { experimentLoaders } from '../experiments/loaders.ts';
import { lineageLoaders } from '../lineage/loaders.ts';
import { runtimeLoaders } from '../runtimes/loaders.ts';
import { batched, by, byId, counts, many, only } from './batch.ts';

export function revisionKey(deploymentId: string, number: number): string {
  return `${deploymentId}/${number}`;
}

/** One statement per kind of row and level of the query, however many rows there are. */
export function createLoaders(db: Queries) {
  const byName = { name: 'asc' } as const;
  return {
    ...experimentLoaders(db),
    ...datasetLoaders(db),
    ...lineageLoaders(db),
    ...runtimeLoaders(db),
    user: byId((id) => db.user.findMany({ where: { id } })),
    group: byId((id) => db.group.findMany({ where: { id } })),
    project: byId((id) => db.project.findMany({ where: { id } })),
    workload: byId((id) => db.workload.findMany({ where: { id } })),
    job: byId((id) => findJobs(db, { where: { id } })),
    tree: byId((id) => db.tree.findMany({ where: { id } })),
    model: byId((id) => db.model.findMany({ where: { id } })),
    modelVersion: byId((id) => db.modelVersion.findMany({ where: { id } })),
    deployment: byId((id) => db.deployment.findMany({ where: { id } })),
    routedRevisions: by('deploymentId', (deploymentId) =>
      db.deploymentRevision.findMany({ where: { deploymentId, weight: { not: null } }, orderBy: { number: 'asc' } }),
    ),
    trials: by('revisionId', (revisionId) => db.trial.findMany({ where: { revisionId } })),
    revisionById: byId((id) => db.deploymentRevision.findMany({ where: { id } })),
    revision: only(
      many(
        (row: DeploymentRevision) => revisionKey(row.deploymentId, row.number),
        (keys) => {
          const pairs = keys.in.map((key) => key.split('/'));
          const OR = pairs.map(([deploymentId, number]) => ({ deploymentId, number: Number(number) }));
          return db.deploymentRevision.findMany({ where: { OR } });
        },
      ),
    ),

    pipeline: byId((id) => db.pipeline.findMany({ where: { id } })),
    newestRevision: only(
      by(
        'pipelineId',
        (ids) => db.$queryRaw<PipelineRevision[]>`
        SELECT r.* FROM "Pipeline" p JOIN "PipelineRevision" r ON r."pipelineId" = p.id AND r.number = p.revision
        WHERE p.id = ANY(${ids.in}::text[])`,
      ),
    ),
    newestRun: by(
      'id',
      (ids) => db.$queryRaw<{ id: string; runId: string }[]>`
        SELECT p.id, newest.id AS "runId" FROM "Pipeline" p,
        LATERAL (SELECT id FROM "Run" WHERE "projectId" = p."projectId" AND name = p.name ORDER BY "createdAt" DESC LIMIT 1) AS newest
        WHERE p.id = ANY(${ids.in}::text[])`,
    ),
    run: byId((id) => db.run.findMany({ where: { id }, omit: WITHOUT_SPEC })),
    runSpec: byId((id) => db.run.findMany({ where: { id }, select: { id: true, spec: true } })),
    calledRun: by('callerId', (callerId) => db.run.findMany({ where: { callerId }, omit: WITHOUT_SPEC })),
    step: byId((id) => db.step.findMany({ where: { id } })),
    steps: by('runId', (runId) => db.step.findMany({ where: { runId, index: WHOLE }, orderBy: { position: 'asc' } })),
    /** By the JSON of [run id, name]. */
    namedStep: many(
      (row: Step) => JSON.stringify([row.runId, row.name]),
      (keys) => {
        const pairs = keys.in.map((key) => JSON.parse(key) as [string, string]);
        return db.step.findMany({ where: { index: WHOLE, OR: pairs.map(([runId, name]) => ({ runId, name })) } });
      },
    ),
    stepWorkload: by('id', (id) => db.workload.findMany({ where: { id } })),
    stepOutputs: by('stepId', (stepId) => db.stepOutput.findMany({ where: { stepId }, orderBy: byName })),

    trigger: byId((id) => db.trigger.findMany({ where: { id } })),
    tallies: by('triggerId', (ids) => findTallies(db, ids.in)),
    recentFirings: by(
      'triggerId',
      (ids) => db.$queryRaw<Firing[]>`
        SELECT recent.* FROM unnest(${ids.in}::text[]) AS wanted(id), LATERAL (
          SELECT * FROM "Firing" WHERE "triggerId" = wanted.id AND state <> 'PENDING'
          ORDER BY "logicalTime" DESC, id DESC LIMIT 10) AS recent
        ORDER BY "logicalTime" DESC, recent.id DESC`,
    ),
    firingOfRun: by('runId', (runId) => db.firing.findMany({ where: { runId } })),
    firingOfJob: by('jobId', (jobId) => db.firing.findMany({ where: { jobId } })),

    membershipsOfUser: by('userId', (userId) =>
      db.membership.findMany({ where: { userId }, orderBy: { group: byName } }),
    ),
    membershipsOfGroup: by('groupId', (groupId) =>
      db.membership.findMany({ where: { groupId }, orderBy: { user: { username: 'asc' } } }),
    ),
    reservedByGroup: batched(async (ids) => {
      const reserved = await reservedBy(db, { groupId: { in: ids } });
      return (id) => reserved.get(id) ?? NOTHING;
    }),
    /** By `<group id> <user id>`, for one user at a time. */
    reservedByMember: batched(async (keys) => {
      const reserved = await reservedBy(db, { userId: keys[0]?.split(' ')[1] });
      return (key) => reserved.get(key.split(' ', 1).join()) ?? NOTHING;
    }),
    storedByGroup: batched(async (ids) => {
      const stored = await storedBy(db, ids);
      return (id) => stored.get(id) ?? 0;
    }),
    waitingInGroup: counts(
      (ids) => db.$queryRaw`SELECT "groupId" AS id, count(*)::int FROM "Workload"
        WHERE state = 'WAITING' AND "groupId" = ANY(${ids.in}::text[]) GROUP BY 1`,
    ),
    deploymentsInGroup: counts(
      (
        ids,
      ) => db.$queryRaw`SELECT "groupId" AS id, count(*)::int FROM "Deployment" JOIN "Project" p ON p.id = "projectId"
        WHERE NOT stopped AND "groupId" = ANY(${ids.in}::text[]) GROUP BY 1`,
    ),
    serviceAccounts: by('servesGroupId', (servesGroupId) =>
      db.user.findMany({ where: { servesGroupId }, orderBy: { username: 'asc' } }),
    ),
    queuePlace: by('id', (ids) => findQueuePlaces(db, ids.in)),
    loans: by('workloadId', (workloadId) =>
      db.reservation.findMany({ where: { workloadId, endedAt: null, borrowed: true } }),
    ),
    gitSync: by('volumeId', (volumeId) => db.gitSync.findMany({ where: { volumeId } })),
    attempts: by('workloadId', (workloadId) =>
      db.attempt.findMany({ where: { workloadId }, orderBy: { number: 'asc' } }),
    ),
    replicas: by('workloadId', (workloadId) => db.replica.findMany({ where: { workloadId }, orderBy: byName })),
    outputs: by('workloadId', (workloadId) => db.output.findMany({ where: { workloadId }, orderBy: byName })),
    mounts: by('workloadId', (workloadId) => db.mount.findMany({ where: { workloadId } })),
    treeFiles: by('treeId', (treeId) =>
      db.treeFile.findMany({ where: { treeId }, select: { treeId: true, path: true } }),
    ),
    aliases: by('modelId', (modelId) => db.modelAlias.findMany({ where: { modelId }, orderBy: byName })),
    pendingMoves: by('modelId', (modelId) =>
      db.aliasMove.findMany({ where: { modelId, state: 'PENDING' }, orderBy: { createdAt: 'asc' } }),
    ),
    describingFiles: by('treeId', (treeId) => findDescribingFiles(db, treeId)),
    versionMetrics: by('versionId', (ids) => findVersionMetrics(db, ids.in)),
    versionsMadeBy: by('madeById', (madeById) =>
      db.modelVersion.findMany({ where: { madeById }, orderBy: { createdAt: 'asc' } }),
    ),
    newestVersion: by(
      'modelId',
      (ids) => db.$queryRaw<ModelVersion[]>`
        SELECT newest.* FROM unnest(${ids.in}::text[]) AS model(id),
        LATERAL (SELECT * FROM "ModelVersion" WHERE "modelId" = model.id ORDER BY version DESC LIMIT 1) AS newest`,
    ),
    revisionsOfVersion: by('modelVersionId', (modelVersionId) =>
      db.deploymentRevision.findMany({
        where: { modelVersionId },
        include: { deployment: true },
        orderBy: { createdAt: 'desc' },
      }),
    ),
  };
}

export type Loaders = ReturnType<typeof createLoaders>;
