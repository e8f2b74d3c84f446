/** A deployment's traffic and replicas over time, for plots. */
import type { Deployment, Queries } from '@slipway/db';
import { validate } from '@slipway/specs';
import { z } from 'zod';
import { COARSE_STEP_SECONDS, FINE_FOR_SECONDS, FINE_STEP_SECONDS, KEPT_SECONDS, startOfStep } from './store.ts';

export interface Counts {
  requests: number;
  errors: number;
  refused: number;
  latency: number[];
}

export interface TrafficPoint extends Counts {
  time: Date;
  /** Less than the step for the one that is under way. */
  seconds: number;
  load: number;
  replicas: number;
}

export interface TrafficSeries {
  stepSeconds: number;
  points: TrafficPoint[];
  /** Over the whole time, by revision. 0 has the requests that reached none. */
  revisions: (Counts & { revision: number })[];
}

const MAX_POINTS = 200;
const requestSchema = z.object({ lastSeconds: z.int().min(FINE_STEP_SECONDS).max(KEPT_SECONDS) });
const NOTHING = { requests: 0, errors: 0, refused: 0, latency: [], load: 0 };

function stepFor(lastSeconds: number): number {
  const finest = lastSeconds > FINE_FOR_SECONDS ? COARSE_STEP_SECONDS : FINE_STEP_SECONDS;
  return finest * Math.ceil(lastSeconds / finest / MAX_POINTS);
}

/** A shared server's counts are those of the deployments that it hosts. A shadow's copies count with its revision. */
export async function readTraffic(
  db: Queries,
  { id }: Deployment,
  lastSeconds: number,
  revision: number | null,
): Promise<TrafficSeries> {
  validate(requestSchema, { lastSeconds });
  const stepSeconds = stepFor(lastSeconds);
  const now = Date.now();
  const since = startOfStep(now - lastSeconds * 1000, stepSeconds);
  const rows = await db.$queryRaw<(Counts & { load: number; time: Date | null; revision: number | null })[]>`
    WITH taken AS (
      SELECT time, revision, requests, errors, refused, latency, load FROM "Traffic"
      WHERE "deploymentId" = ${id} AND time >= ${since} AND revision = coalesce(${revision}::int, revision)
      UNION ALL
      SELECT time, NULL, requests, errors, refused, latency, 0 FROM "DeploymentRevision" r
      JOIN "Traffic" t ON t."deploymentId" = r."deploymentId" AND t.revision = r.number
      WHERE r."serverId" = ${id} AND time >= ${since} AND ${revision}::int IS NULL),
    binned AS (SELECT *, date_bin(make_interval(secs => ${stepSeconds}::int), time, 'epoch') AS step FROM taken)
    SELECT step AS time, revision, sum(requests) AS requests, sum(errors) AS errors, sum(refused) AS refused,
      sum_counts(latency) AS latency, max(load) AS load
    FROM binned GROUP BY GROUPING SETS (step, revision) ORDER BY revision`;
  const held = await db.reservation.findMany({
    where: {
      workload: { revision: { deploymentId: id, number: revision ?? undefined } },
      OR: [{ endedAt: null }, { endedAt: { gt: since } }],
    },
    select: { replicas: true, startedAt: true, endedAt: true },
  });
  const replicasAt = (time: number): number =>
    held
      .filter(({ startedAt, endedAt }) => startedAt.getTime() <= time && time < (endedAt?.getTime() ?? Infinity))
      .reduce((sum, { replicas }) => sum + replicas, 0);

  const byTime = new Map(rows.map((row) => [row.time?.getTime(), row]));
  const points: TrafficPoint[] = [];
  for (let start = since.getTime(); start < now; start += stepSeconds * 1000) {
    const end = Math.min(start + stepSeconds * 1000, now);
    const starts = held.map(({ startedAt }) => startedAt.getTime()).filter((time) => time > start && time < end);
    const replicas = Math.max(...[start, ...starts].map(replicasAt));
    points.push({ ...(byTime.get(start) ?? NOTHING), time: new Date(start), seconds: (end - start) / 1000, replicas });
  }
  const revisions = rows.flatMap((row) =>
    row.revision !== null && row.requests > 0 ? { ...row, revision: row.revision } : [],
  );
  return { stepSeconds, points, revisions };
}
