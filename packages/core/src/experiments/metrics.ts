/** Numbers go to Postgres as text, which keeps NaN, the infinities and all 64 bits. */

import type { Queries } from '@slipway/db';
import { prepared } from '@slipway/db';
import { getLoggedModel } from './logged-models.ts';
import { getActiveRun } from './runs.ts';
import type { Tracker } from './tracker.ts';

export interface Point {
  key: string;
  value: number;
  step: bigint;
  timestamp: bigint;
  modelId?: string | undefined;
  datasetName?: string | undefined;
  datasetDigest?: string | undefined;
}

/** An array literal, which costs far less to send than a thousand parameters do. */
const listOf = (points: Point[], field: 'value' | 'step' | 'timestamp'): string =>
  `{${points.map((point) => point[field]).join()}}`;

async function logToModels(tracker: Tracker, runId: string, points: Point[]): Promise<void> {
  for (const [modelId, own] of Map.groupBy(points, (point) => point.modelId)) {
    if (!modelId) continue;
    // The client names a run's model by itself, also after that was deleted.
    await getLoggedModel(tracker, modelId, true);
    await tracker.db.$executeRaw`
      INSERT INTO "LoggedModelMetric" ("modelId", "runId", key, value, step, timestamp, "datasetName", "datasetDigest")
      SELECT ${modelId}, ${runId}, * FROM unnest(${own.map(({ key }) => key)}::text[], ${listOf(own, 'value')}::text::float8[],
        ${listOf(own, 'step')}::text::bigint[], ${listOf(own, 'timestamp')}::text::bigint[],
        ${own.map(({ datasetName = '' }) => datasetName)}::text[], ${own.map(({ datasetDigest = '' }) => datasetDigest)}::text[])
      ON CONFLICT DO NOTHING`;
  }
}

/** One statement for any number of points. The latest is the one with the highest step, then time, then value. */
export async function logMetrics(tracker: Tracker, runId: string, points: Point[]): Promise<void> {
  if (points.length === 0) return;
  const [written] = await tracker.db.$queryRaw<{ count: number }[]>`${prepared}
    WITH given AS (
      SELECT * FROM unnest(${points.map(({ key }) => key)}::text[], ${listOf(points, 'value')}::text::float8[],
        ${listOf(points, 'step')}::text::bigint[], ${listOf(points, 'timestamp')}::text::bigint[]) AS g(key, value, step, timestamp)),
    series AS (
      INSERT INTO "Metric" AS m ("runId", "experimentId", key, value, step, timestamp)
      SELECT DISTINCT ON (key) r.id, r."experimentId", g.* FROM "ExperimentRun" r, given g
      WHERE r.id = ${runId} AND r."projectId" = ${tracker.project.id} AND r."deletedAt" IS NULL
      ORDER BY key, step DESC, timestamp DESC, value DESC
      ON CONFLICT ("runId", key) DO UPDATE SET (step, timestamp, value) = (
        SELECT * FROM (VALUES (m.step, m.timestamp, m.value), (excluded.step, excluded.timestamp, excluded.value)) AS both_points
        ORDER BY 1 DESC, 2 DESC, 3 DESC LIMIT 1)
      RETURNING id, key),
    points AS (
      INSERT INTO "MetricPoint" ("metricId", step, timestamp, value)
      SELECT id, step, timestamp, value FROM given JOIN series USING (key) ON CONFLICT DO NOTHING)
    SELECT count(*)::int FROM series`;
  if (!written?.count) await getActiveRun(tracker, runId);
  await logToModels(tracker, runId, points);
}

/** Neighbouring points of a metric, taken together. The numbers are of those that are finite. */
export interface Bucket {
  step: number;
  time: number;
  count: number;
  nonFinite: number;
  value: number | null;
  min: number | null;
  max: number | null;
}

/** The whole history by step, in at most `most` buckets of about as many points each. Their extremes keep a spike in view. */
export function downsample(db: Queries, metricId: bigint, most: number): Promise<Bucket[]> {
  // The mean is summed as numeric: as float8 it would overflow on the squares of a loss that has blown up.
  return db.$queryRaw`
    SELECT max(step)::float8 AS step, max(timestamp)::float8 AS time, count(*)::int, (count(*) - count(finite))::int AS "nonFinite",
      CASE WHEN count(finite) = 1 THEN min(finite) ELSE avg(finite::numeric)::float8 END AS value, min(finite), max(finite)
    FROM (
      SELECT step, timestamp, ntile(${most}::int) OVER (ORDER BY step, timestamp) AS bucket,
        CASE WHEN abs(value) < 'Infinity' THEN greatest(least(value, 1e308), -1e308) END AS finite
      FROM "MetricPoint" WHERE "metricId" = ${metricId}) AS points
    GROUP BY bucket ORDER BY bucket`;
}
