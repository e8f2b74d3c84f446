/** A replica that has been ready is restarted for ever, so a handover that stalls halfway needs a deadline of its own. */
import type { Deployment } from '@slipway/db';
import { toSeconds } from '@slipway/specs';
import type { Change } from '../change.ts';
import { ringIfSoon } from '../queue/timers.ts';
import { type Situation, stageOf } from './rollout.ts';
import { revisionSpecOf } from './spec.ts';
import type { RevisionInPlay } from './standing.ts';

/** Returns whether it failed the revision, and the deployment must then be read again. */
export async function failIfStalled(
  change: Change,
  { id: deploymentId }: Deployment,
  revision: RevisionInPlay,
  situation: Situation,
): Promise<boolean> {
  const { db } = change;
  const { id, workloadId } = revision;
  const { ready, replicas, message } = situation.wanted;
  if (!workloadId || ready >= replicas || stageOf(situation).phase !== 'handover') return false;
  const attempt = await db.attempt.findFirst({ where: { workloadId, readyAt: { not: null } }, select: { id: true } });
  if (!attempt) return false;

  // From when its last replica was admitted, or it was promoted.
  const [{ since }] = await db.$queryRaw<[{ since: Date }]>`
    SELECT greatest((SELECT max("startedAt") FROM "Reservation" WHERE "workloadId" = ${workloadId}),
      (SELECT max("createdAt") FROM "DeploymentEvent" WHERE "deploymentId" = ${deploymentId} AND kind = 'PROMOTED')) AS since`;
  const { readyTimeout } = revisionSpecOf(revision);
  const dueAt = since.getTime() + toSeconds(readyTimeout) * 1000;
  if (Date.now() < dueAt) {
    ringIfSoon(change, 'deployment', deploymentId, dueAt);
    return false;
  }
  const problem =
    `Only ${ready} of its ${replicas} replicas were ready within ${readyTimeout}. ${message ?? ''}`.trim();
  await db.deploymentRevision.update({ where: { id }, data: { problem } });
  return true;
}
