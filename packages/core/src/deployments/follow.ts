/** A deployment that follows an alias. Each pass compares the two, so a ring that was lost is made up for by the sweep. */
import type { Deployment } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { badInput, type DeploymentSpec, parseArtifactUri, SlipwayError, storable } from '@slipway/specs';
import { actAs } from '../access/act-as.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import { type Change, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { whyRefused } from '../errors.ts';
import { aliasUri } from './followers.ts';
import { deploymentSpecOf, wantedRevision } from './queries.ts';
import { addRevision } from './revisions.ts';
import { lockDeployment, settleDeployment } from './settle.ts';

export function aliasFollowedBy({ followAlias, modelUri }: DeploymentSpec): string | null {
  if (!followAlias) return null;
  const uri = parseArtifactUri(modelUri, 'modelUri');
  if ('alias' in uri) return aliasUri(uri.model, uri.alias);
  throw badInput('followAlias', 'needs a modelUri with an alias, like "models:/churn@champion".');
}

/** The new revision is that of whoever made the last one, who chose to follow. It has the chain of the move. */
async function catchUp(change: Change, keys: Keys, deployment: Deployment, uri: string): Promise<void> {
  const { db } = change;
  const { id, projectId, name } = deployment;
  const current = await wantedRevision(db, deployment);
  const model = await resolveUri(db, projectId, uri, 'modelUri');
  if (model.modelVersionId === current.modelVersionId) return;

  const { modelId, version, chain } = await db.modelAlias.findFirstOrThrow({
    where: { name: uri.slice(uri.lastIndexOf('@') + 1), modelVersion: { id: model.modelVersionId ?? '' } },
  });
  // After a rename, anyone could make a model of the old name, with none of its protected aliases.
  if (!(await db.modelVersion.count({ where: { id: current.modelVersionId ?? '', modelId } })))
    throw new SlipwayError('CONFLICT', "That name is now another model's. Apply the deployment again to follow it.");
  const { createdById: userId } = await db.workload.findUniqueOrThrow({ where: { id: current.workloadId } });
  const { user, project, mayWrite } = await actAs(change, keys, { id, userId, projectId, chain });
  if (!mayWrite) {
    const problem = `${user.actor.username}, who deployed it, may no longer work in this project.`;
    throw new SlipwayError('FORBIDDEN', `${problem} Apply it again as someone who may.`);
  }
  const revised = await db.deployment.update({ where: { id }, data: { revision: { increment: 1 } } });
  await addRevision(user, project, revised, deploymentSpecOf(current), model);
  const after = { revision: revised.revision, uri, version };
  await user.audit({ action: 'follow alias', kind: 'Deployment', name, project: project.name, after });
}

/** Makes a revision if the alias has moved, or else records why it cannot. The caller settles the deployment. */
export async function followAlias(change: Change, keys: Keys, id: string): Promise<void> {
  const { db } = change;
  const deployment = await lockDeployment(db, id);
  if (!deployment?.follows || deployment.stopped) return;
  const { follows, projectId } = deployment;
  await db.$executeRaw`SAVEPOINT follow`;
  // A revision that is undone must not ring, or the deployment would be tried again at once and for ever.
  const effects: (() => void)[] = [];
  const attempt: Change = {
    db,
    ring: (...ring) => effects.push(() => change.ring(...ring)),
    announce: (event) => effects.push(() => change.announce(event)),
  };
  const refusal = await whyRefused(() => catchUp(attempt, keys, deployment, follows));
  if (refusal) await db.$executeRaw`ROLLBACK TO SAVEPOINT follow`;
  else for (const effect of effects) effect();
  const followProblem = refusal && storable(`It cannot follow ${follows}. ${refusal}`);
  if (followProblem === deployment.followProblem) return;
  await db.deployment.update({ where: { id }, data: { followProblem } });
  change.announce({ kind: 'DEPLOYMENT', projectId, id });
}

export function reconcileDeployment(core: Core, id: string): Promise<void> {
  return transact(core, async (change) => {
    await followAlias(change, core.keys, id);
    await settleDeployment(change, id);
  });
}
