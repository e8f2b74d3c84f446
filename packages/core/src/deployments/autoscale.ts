/** How many replicas a deployment should have: up at once, and down once the load has been lower for a while. */
import type { Deployment } from '@slipway/db';
import { maxReplicasOf, type Operation, toSeconds } from '@slipway/specs';
import type { Change } from '../change.ts';
import { ringIfSoon } from '../queue/timers.ts';
import { isLoadKnown } from '../traffic/routers.ts';
import { recordEvent } from './history.ts';
import { type Situation, stageOf } from './rollout.ts';
import { fewestReplicasOf } from './spec.ts';

export function replicasFor(operation: Operation, load: number): number {
  const { min, concurrency } = operation.replicas;
  return Math.min(Math.max(Math.ceil(load / concurrency), min), maxReplicasOf(operation));
}

/** What the state of its rollout allows. */
export function scaleRange(situation: Situation, scale: number): [floor: number, ceiling: number] {
  const { operation, wanted, serving } = situation;
  const { phase, earlier } = stageOf(situation);
  // A revision shows that it can answer before it is left idle, and one that is waking is let finish.
  const carrier = phase === 'fallback' ? earlier : phase === 'steady' && serving?.number === wanted.number && wanted;
  const mayIdle = carrier && (carrier.ready > 0 || scale === 0);
  const floor = mayIdle ? operation.replicas.min : fewestReplicasOf(operation);
  const ceiling = maxReplicasOf(operation);
  if (phase !== 'handover' || earlier.replicas === 0) return [floor, ceiling];
  // More replicas now would take the quota that the handover needs.
  return [floor, Math.max(floor, Math.min(ceiling, scale, earlier.replicas + wanted.replicas))];
}

interface Demand {
  peak: number;
  /** When the load last called for all of its replicas. */
  neededAt: Date | null;
}

async function readDemand({ db }: Change, id: string, since: Date, fewerCarry: number): Promise<Demand> {
  // A model that a shared server has yet to try counts as a request.
  const [demand] = await db.$queryRaw<[Demand]>`
    SELECT max("loadAt") FILTER (WHERE load > ${fewerCarry}) AS "neededAt", greatest(max(load),
      (SELECT 1e-3 FROM "ModelAssignment" WHERE "serverId" = ${id} AND state = 'PENDING' LIMIT 1), 0)::float8 AS peak
    FROM "Traffic" WHERE "deploymentId" = ${id} AND time > ${since}::timestamptz - interval '10 minutes'
      AND revision = 0 AND "loadAt" > ${since}`;
  return demand;
}

async function decideScale(change: Change, deployment: Deployment, situation: Situation): Promise<[number, string]> {
  const { id, scale, scaledAt } = deployment;
  const { operation } = situation;
  const [floor, ceiling] = scaleRange(situation, scale);
  const bounded = (count: number): number => Math.min(Math.max(count, floor), ceiling);
  const current = bounded(scale);
  if (floor === ceiling) return [current, ''];

  const { concurrency, scaleDownAfter } = operation.replicas;
  const patienceMs = toSeconds(scaleDownAfter) * 1000;
  const now = Date.now();
  const { peak, neededAt } = await readDemand(change, id, new Date(now - patienceMs), (current - 1) * concurrency);
  const needed = bounded(replicasFor(operation, peak));
  const load = `${Number(peak.toPrecision(2))} request${peak === 1 ? '' : 's'} under way`;
  if (needed > current) return [needed, scale === 0 && needed === 1 ? ', for a request' : `, for ${load}`];
  const dueAt = Math.max(scaledAt.getTime(), neededAt?.getTime() ?? 0) + patienceMs;
  if (current > floor && dueAt > now) ringIfSoon(change, 'deployment', id, dueAt);
  if (needed === current || dueAt > now || !(await isLoadKnown(change.db))) return [current, ''];
  return [needed, `, after ${scaleDownAfter} with ${peak === 0 ? 'no request' : `at most ${load}`}`];
}

export async function autoscale(change: Change, deployment: Deployment, situation: Situation): Promise<number> {
  if (situation.stopped) return deployment.scale;
  const [scale, why] = await decideScale(change, deployment, situation);
  if (scale === deployment.scale) return scale;
  await change.db.deployment.update({ where: { id: deployment.id }, data: { scale, scaledAt: new Date() } });
  await recordEvent(
    change,
    deployment,
    'SCALED',
    `From ${deployment.scale} to ${scale} replica${scale === 1 ? '' : 's'}${why}.`,
  );
  // The next pass sets the timer for going down again.
  change.ring('deployment', deployment.id);
  return scale;
}
