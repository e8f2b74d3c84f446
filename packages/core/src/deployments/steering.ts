/** What a user may do about a rollout. */
import type { Deployment, DeploymentRevision, Queries } from '@slipway/db';
import { badInput, SlipwayError } from '@slipway/specs';
import type { UserChange } from '../change.ts';
import type { Maybe } from '../paging.ts';
import { refuseIfHosting } from './hosted.ts';
import { openDeployment } from './lock.ts';
import { getRevision, wantedRevision } from './queries.ts';
import { turnBack } from './rollback.ts';
import { revive } from './running.ts';
import { settled } from './settle.ts';
import { operationOf, revisionSpecOf } from './spec.ts';
import { advance, promote } from './trials.ts';

export function awaitsPromotion(deployment: Deployment): boolean {
  const { stopped, promoted, revision, servingRevision, state } = deployment;
  const isBeside = !stopped && !promoted && state !== 'FAILED' && (servingRevision ?? revision) !== revision;
  return isBeside && ['canary', 'shadow'].includes(operationOf(deployment).strategy);
}

/** Takes a canary to its next step, or with `fully` past all of them. A shadow takes over. */
export async function promoteDeployment(
  change: UserChange,
  project: string,
  name: string,
  fully: boolean,
): Promise<Deployment> {
  const { db, actor } = change;
  const { deployment } = await openDeployment(change, project, name);
  if (!awaitsPromotion(deployment))
    throw new SlipwayError('CONFLICT', `The deployment "${name}" has no canary or shadow to promote.`);
  const { id: revisionId } = await wantedRevision(db, deployment);
  const trial = await db.trial.findUnique({ where: { revisionId, endedAt: null } });
  if (fully) await promote(change, deployment, actor.username);
  else if (trial) await advance(change, deployment, trial, actor.username);
  else {
    const problem = `Revision ${deployment.revision} is not ready, so its first step has not begun.`;
    throw new SlipwayError('CONFLICT', `${problem} Wait for it, or promote it fully.`);
  }
  const after = { revision: deployment.revision, fully };
  await change.audit({ action: 'promote', kind: 'Deployment', name, project, after });
  return settled(change, deployment.id);
}

/** The one that still serves, or else the last before it that did. */
export function findRollbackTarget(db: Queries, deployment: Deployment): Promise<DeploymentRevision | null> {
  const { id: deploymentId, revision, servingRevision } = deployment;
  const where =
    servingRevision !== null && servingRevision !== revision
      ? { number: servingRevision }
      : { number: { lt: revision }, servedAt: { not: null } };
  return db.deploymentRevision.findFirst({ where: { deploymentId, ...where }, orderBy: { number: 'desc' } });
}

/** It gets the very files that the revision had, wherever its URI points now. A stopped deployment stays stopped. */
export async function rollBackDeployment(
  change: UserChange,
  projectName: string,
  name: string,
  number: Maybe<number>,
): Promise<Deployment> {
  const { db, actor } = change;
  const { project, deployment } = await openDeployment(change, projectName, name);
  const target = number == null ? await findRollbackTarget(db, deployment) : await getRevision(db, deployment, number);
  if (!target) throw new SlipwayError('CONFLICT', `No earlier revision of "${name}" has served. Name one to try it.`);
  if (target.number === deployment.revision)
    throw badInput('revision', `the deployment is at revision ${number} already.`);
  const [from, to] = [revisionSpecOf(await wantedRevision(db, deployment)), revisionSpecOf(target)];
  if (from.shared && (!to.shared || to.runtime !== from.runtime)) await refuseIfHosting(db, deployment);
  if (!deployment.stopped && target.number !== deployment.servingRevision)
    await revive(change, project, deployment, target);
  await turnBack(change, deployment, target.number, { actor: actor.username, chain: actor.chain ?? [] });
  const facts = { before: { revision: deployment.revision }, after: { revision: target.number } };
  await change.audit({ action: 'roll back', kind: 'Deployment', name, project: projectName, ...facts });
  return settled(change, deployment.id);
}
