import type { Deployment } from '@slipway/db';
import type { Change } from '../change.ts';
import { notify } from '../notifications/outbox.ts';
import { wakeSteps } from '../runs/wake.ts';
import { aliasFollowedBy } from './followers.ts';
import { recordEvent } from './history.ts';
import { getRevision } from './queries.ts';
import { revisionSpecOf } from './spec.ts';

export interface Cause {
  why?: string;
  /** A username, or null for Slipway itself. */
  actor: string | null;
  chain: string[];
}

/** Makes another revision the wanted one. It has served or was chosen by hand, so it is not tried as a canary again. */
export async function turnBack(change: Change, deployment: Deployment, number: number, cause: Cause): Promise<void> {
  const { db } = change;
  const { id, projectId, name } = deployment;
  const follows = aliasFollowedBy(revisionSpecOf(await getRevision(db, deployment, number)));
  const data = { revision: number, promoted: true, follows, followProblem: null };
  const turned = await db.deployment.update({ where: { id }, data });
  const message = `Rolled back from revision ${deployment.revision} to ${number}. ${cause.why ?? ''}`.trim();
  await recordEvent(change, turned, 'ROLLED_BACK', message, cause.actor);
  await wakeSteps(change, { awaits: id });
  const reason = cause.actor ? 'REQUESTED' : 'CANARY_FAILED';
  const news = { projectId, name, id, revision: number, reason, message, chain: cause.chain };
  await notify(change, { event: 'deployment.rolledback', ...news });
}
