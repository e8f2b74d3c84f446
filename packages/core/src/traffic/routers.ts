/** What the routers last said, and which of them still count. */
import type { Queries, Replica, Router } from '@slipway/db';
import { HEARTBEAT_MS } from '@slipway/specs';

const SILENCE_MS = 3 * HEARTBEAT_MS;
/** A stream may never end, and a router that is cut off never reports. */
export const DRAIN_LIMIT_MS = 10 * 60_000;

/** Silence is measured against the latest report, since while the gateway is away all are silent and none is gone. */
export function findRouters(db: Queries): Promise<Router[]> {
  return db.$queryRaw`
    SELECT * FROM "Router" WHERE "seenAt" > (SELECT max("seenAt") FROM "Router") - ${SILENCE_MS} * interval '1 ms'`;
}

/** False while routers may be carrying a load that they cannot report. */
export async function isLoadKnown(db: Queries): Promise<boolean> {
  const routers = await findRouters(db);
  return routers.length === 0 || routers.some(({ seenAt }) => Date.now() - seenAt.getTime() < SILENCE_MS);
}

/** Whether these replicas, which are out of the routes, can be ended without failing a request. */
export async function areDrained(db: Queries, replicas: Replica[]): Promise<boolean> {
  const draining = replicas.flatMap(({ origin, drainingAt }) =>
    origin && drainingAt && Date.now() - drainingAt.getTime() < DRAIN_LIMIT_MS ? { origin, drainingAt } : [],
  );
  if (draining.length === 0) return true;
  return (await findRouters(db)).every(({ drained, seenAt }) =>
    draining.every(({ origin, drainingAt }) => seenAt >= drainingAt && drained.includes(origin)),
  );
}
