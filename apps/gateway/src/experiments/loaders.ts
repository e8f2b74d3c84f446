import type { ExperimentRun, Queries } from '@slipway/db';
import { by, byId } from '../graphql/batch.ts';

export function experimentLoaders(db: Queries) {
  const oldestFirst = { createdAt: 'asc' } as const;
  return {
    experiment: byId((id) => db.experiment.findMany({ where: { id } })),
    experimentRun: byId((id) => db.experimentRun.findMany({ where: { id } })),
    runTotals: by(
      'id',
      (ids) => db.$queryRaw<{ id: string; count: number; newest: bigint }[]>`
        SELECT "experimentId" AS id, count(*)::int, max("startTime") AS newest FROM "ExperimentRun"
        WHERE "experimentId" = ANY(${ids.in}::text[]) AND "deletedAt" IS NULL GROUP BY 1`,
    ),
    experimentRunsMadeBy: by(
      'workloadId',
      (ids) => db.$queryRaw<ExperimentRun[]>`
        SELECT made.* FROM unnest(${ids.in}::text[]) AS wanted(id), LATERAL (
          SELECT * FROM "ExperimentRun" WHERE "workloadId" = wanted.id AND "deletedAt" IS NULL ORDER BY "createdAt" LIMIT 100) AS made`,
    ),
    metrics: by('runId', (runId) => db.metric.findMany({ where: { runId }, orderBy: { key: 'asc' } })),
    runDatasets: by('runId', (runId) =>
      db.runDataset.findMany({ where: { runId }, omit: { details: true }, orderBy: { name: 'asc' } }),
    ),
    loggedModels: by('runId', (runId) =>
      db.loggedModel.findMany({ where: { runId, deletedAt: null }, orderBy: oldestFirst }),
    ),
    artifactPaths: by('ownerId', (ownerId) =>
      db.artifactFile.findMany({ where: { ownerId }, select: { ownerId: true, path: true } }),
    ),
    versionsOfExperimentRun: by('experimentRunId', (experimentRunId) =>
      db.modelVersion.findMany({ where: { experimentRunId }, orderBy: oldestFirst }),
    ),
    versionsOfLoggedModel: by('loggedModelId', (loggedModelId) =>
      db.modelVersion.findMany({ where: { loggedModelId }, orderBy: oldestFirst }),
    ),
  };
}
