import type { Queries } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { storable } from '@slipway/specs';
import { type Change, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { actAsMakerOf, whyUndone } from './delegated.ts';
import { followAlias } from './follow.ts';
import { SERVER_IS_DOWN } from './hosted.ts';
import { lockDeployment } from './lock.ts';
import { wantedRevision } from './queries.ts';
import { equipRevision, isEquipped } from './revisions.ts';
import { settleDeployment } from './settle.ts';

async function equipIfFetched(change: Change, keys: Keys, id: string): Promise<void> {
  const { db } = change;
  const deployment = await lockDeployment(db, id);
  if (!deployment || deployment.stopped) return;
  const revision = await wantedRevision(db, deployment);
  if (!revision.treeId || revision.problem || isEquipped(revision)) return;
  const refusal = await whyUndone(change, async (attempt) => {
    const { user, project } = await actAsMakerOf(attempt, keys, deployment, revision);
    await equipRevision(user, project, deployment, revision);
  });
  if (refusal) await db.deploymentRevision.update({ where: { id: revision.id }, data: { problem: storable(refusal) } });
}

export function reconcileDeployment(core: Core, id: string): Promise<void> {
  return transact(core, async (change) => {
    await followAlias(change, core.keys, id);
    await equipIfFetched(change, core.keys, id);
    await settleDeployment(change, id);
  });
}

/** A shared server may host thousands, so those whose state already agrees with it are left out. */
export function findUnsettledDeployments(db: Queries): Promise<{ id: string }[]> {
  return db.$queryRaw`
    SELECT d.id FROM "Deployment" d WHERE d.state <> 'STOPPED' AND (d.follows IS NOT NULL OR NOT EXISTS (
      SELECT FROM "DeploymentRevision" r
      JOIN "ModelAssignment" a ON a."revisionId" = r.id JOIN "Deployment" server ON server.id = a."serverId"
      WHERE r."deploymentId" = d.id AND r.number = d.revision AND r.number = d."servingRevision" AND a.state = 'READY'
        AND d.state = (CASE WHEN ${SERVER_IS_DOWN} THEN 'WAITING' ELSE 'READY' END)::"DeploymentState"))`;
}
