import type { Queries } from '@slipway/db';

export interface VersionMetric {
  versionId: string;
  key: string;
  value: number;
  source: 'GIVEN' | 'LOGGED_MODEL' | 'EXPERIMENT_RUN';
}

/**
 * For each key, the value that is most surely this version's. What was logged is read as it is now, since a model is
 * often evaluated after it was registered.
 */
export function findVersionMetrics(db: Queries, versionIds: string[]): Promise<VersionMetric[]> {
  return db.$queryRaw`
    SELECT DISTINCT ON (v.id, key) v.id AS "versionId", key, value, source FROM "ModelVersion" v, LATERAL (
      SELECT key, value::float8, 'GIVEN' AS source, 0 AS rank, 0::bigint AS step, 0::bigint AS timestamp FROM jsonb_each_text(v.metrics)
      UNION ALL SELECT key, value, 'LOGGED_MODEL', 1, step, timestamp FROM "LoggedModelMetric" WHERE "modelId" = v."loggedModelId"
      UNION ALL SELECT key, value, 'EXPERIMENT_RUN', 2, step, timestamp FROM "Metric" WHERE "runId" = v."experimentRunId") AS known
    WHERE v.id = ANY(${versionIds}::text[]) ORDER BY v.id, key, rank, step DESC, timestamp DESC`;
}
