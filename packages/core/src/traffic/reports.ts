/** Takes in what routers report, and rings whatever should act on it. */
import type { Deployment, Queries } from '@slipway/db';
import { type Disagreement, MAX_DISAGREEMENTS, type RouterReport, storable, type TrafficReport } from '@slipway/specs';
import { type Change, takeTurn } from '../change.ts';
import { replicasFor } from '../deployments/autoscale.ts';
import { operationOf } from '../deployments/spec.ts';
import { findRouters } from './routers.ts';
import { addTraffic, type TrafficRow } from './store.ts';

const NO_TRAFFIC = { requests: 0, errors: 0, refused: 0, latency: [] };
/** A request too quick to count as load still keeps a deployment from going idle. */
const LEAST_LOAD = 1e-6;

type Reported = Pick<Deployment, 'id' | 'operation' | 'scale' | 'stopped' | 'state'> & { servers: string[] };

/** With the shared servers that host them, and kept from being deleted meanwhile. */
function lockReported(db: Queries, ids: string[]): Promise<Reported[]> {
  return db.$queryRaw`
    SELECT id, operation, scale, stopped, state, ARRAY(SELECT DISTINCT "serverId" FROM "DeploymentRevision"
      WHERE "deploymentId" = d.id AND weight IS NOT NULL AND "serverId" IS NOT NULL) AS servers
    FROM "Deployment" d WHERE id = ANY(ARRAY(
      SELECT unnest(${ids}::text[]) UNION SELECT "serverId" FROM "DeploymentRevision"
      WHERE "deploymentId" = ANY(${ids}::text[]) AND weight IS NOT NULL))
    ORDER BY id FOR KEY SHARE`;
}

/** Over all routers. A shared server's is that of the deployments which it hosts. */
function totalLoads(reports: Record<string, number>[], deployments: Reported[]): Map<string, number> {
  const totals = new Map<string, number>();
  for (const { id, servers } of deployments) {
    const load = reports.reduce((sum, loads) => sum + (loads[id] ?? 0), 0);
    for (const key of [id, ...servers]) totals.set(key, (totals.get(key) ?? 0) + load);
  }
  return totals;
}

async function addToTrials(change: Change, traffic: TrafficReport[]): Promise<void> {
  const { db } = change;
  const trials = await db.trial.findMany({
    where: { endedAt: null, revision: { deploymentId: { in: traffic.map(({ deployment }) => deployment) } } },
    include: { revision: { select: { deploymentId: true, number: true } } },
  });
  for (const { revisionId, revision, isShadow, ...trial } of trials) {
    const news = traffic.find((one) => one.deployment === revision.deploymentId && one.revision === revision.number);
    if (!news) continue;
    const { compared = 0, agreed = 0, skipped = 0, disagreements: found = [] } = news.comparison ?? {};
    const fresh = found.map((one) => ({ requestId: storable(one.requestId), difference: storable(one.difference) }));
    const disagreements = [...(trial.disagreements as Disagreement[]), ...fresh].slice(-MAX_DISAGREEMENTS);
    await db.$executeRaw`
      UPDATE "Trial" SET requests = requests + ${news.requests}, errors = errors + ${news.errors},
        refused = refused + ${news.refused}, latency = add_counts(latency, ${news.latency}::float8[]),
        compared = compared + ${compared}, agreed = agreed + ${agreed}, skipped = skipped + ${skipped},
        disagreements = ${JSON.stringify(disagreements)}::jsonb
      WHERE "revisionId" = ${revisionId} AND "startedAt" = ${trial.startedAt}`;
    if (!isShadow) change.ring('deployment', revision.deploymentId);
  }
}

async function recordTraffic(change: Change, report: RouterReport, now: Date): Promise<void> {
  const { db } = change;
  const own = {
    ...Object.fromEntries(report.traffic.map(({ deployment }) => [deployment, LEAST_LOAD])),
    ...report.load,
  };
  if (Object.keys(own).length === 0) return;
  const others = (await findRouters(db)).filter(({ id }) => id !== report.router);
  const reports = [own, ...others.map(({ load }) => load as Record<string, number>)];
  const deployments = await lockReported(db, [...new Set(reports.flatMap(Object.keys))]);
  const loads = totalLoads(reports, deployments);
  const traffic = report.traffic.filter(({ deployment }) => loads.has(deployment));
  const rows: TrafficRow[] = [
    ...traffic.map(({ comparison: _, ...counts }) => ({ ...counts, load: 0 })),
    ...[...loads].map(([deployment, load]) => ({ deployment, revision: 0, ...NO_TRAFFIC, load })),
  ];
  await addTraffic(db, rows, now);
  await addToTrials(change, traffic);
  for (const deployment of deployments) {
    const { id, stopped, scale, state } = deployment;
    const needsMore = state === 'STARTING' || replicasFor(operationOf(deployment), loads.get(id) ?? 0) > scale;
    if (!stopped && needsMore) change.ring('deployment', id);
  }
}

export async function takeReport(change: Change, report: RouterReport): Promise<void> {
  const { db } = change;
  const { router: id, sequence, load, drained, leaving } = report;
  await takeTurn(db, 'router reports');
  const last = await db.router.findUnique({ where: { id } });
  if (last && sequence <= last.sequence) return;
  const now = new Date();
  const data = { sequence, load, drained, seenAt: now };
  if (leaving) await db.router.deleteMany({ where: { id } });
  else await db.router.upsert({ where: { id }, create: { id, ...data }, update: data });
  await recordTraffic(change, report, now);
  if (drained.length === 0 && !leaving) return;
  const replicas = await db.replica.findMany({ where: { drainingAt: { not: null } }, select: { workloadId: true } });
  for (const { workloadId } of replicas) change.ring('workload', workloadId);
}
