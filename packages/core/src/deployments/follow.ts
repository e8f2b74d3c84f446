/** A deployment that follows an alias. Each pass compares the two, so a ring that was lost is made up for by the sweep. */
import type { Deployment } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { SlipwayError, storable } from '@slipway/specs';
import { resolveUri } from '../artifacts/resolve.ts';
import type { Change } from '../change.ts';
import { locateModel } from '../model-sources/locate.ts';
import { actAsMakerOf, whyUndone } from './delegated.ts';
import { lockDeployment } from './lock.ts';
import { getRevision, wantedRevision } from './queries.ts';
import { addRevision } from './revisions.ts';
import { revisionSpecOf } from './spec.ts';

/** The new revision is that of whoever made the last one, who chose to follow. It has the chain of the move. */
async function catchUp(change: Change, keys: Keys, deployment: Deployment, uri: string): Promise<void> {
  const { db } = change;
  const { projectId, name, lastRevision } = deployment;
  const current = await wantedRevision(db, deployment);
  const model = await resolveUri(db, projectId, uri, 'modelUri');
  if (model.modelVersionId === current.modelVersionId) return;
  if (model.modelVersionId === (await getRevision(db, deployment, lastRevision)).modelVersionId) {
    const problem = `Revision ${lastRevision} had that version and was rolled back.`;
    throw new SlipwayError('CONFLICT', `${problem} Move the alias, or restart the deployment to try it again.`);
  }

  const { modelId, version, chain } = await db.modelAlias.findFirstOrThrow({
    where: { name: uri.slice(uri.lastIndexOf('@') + 1), modelVersion: { id: model.modelVersionId ?? '' } },
  });
  // After a rename, anyone could make a model of the old name, with none of its protected aliases.
  if (!(await db.modelVersion.count({ where: { id: current.modelVersionId ?? '', modelId } })))
    throw new SlipwayError('CONFLICT', "That name is now another model's. Apply the deployment again to follow it.");
  const { user, project } = await actAsMakerOf(change, keys, deployment, { ...current, chain });
  const spec = revisionSpecOf(current);
  // Not `model` itself, which may be an archive.
  const located = await locateModel(user, project, spec);
  await addRevision(user, project, deployment, spec, located, `Its alias moved to version ${version}.`);
  const after = { revision: lastRevision + 1, uri, version };
  await user.audit({ action: 'follow alias', kind: 'Deployment', name, project: project.name, after });
}

/** Makes a revision if the alias has moved, or else records why it cannot. The caller settles the deployment. */
export async function followAlias(change: Change, keys: Keys, id: string): Promise<void> {
  const { db } = change;
  const deployment = await lockDeployment(db, id);
  if (!deployment?.follows || deployment.stopped) return;
  const { follows, projectId } = deployment;
  const refusal = await whyUndone(change, (attempt) => catchUp(attempt, keys, deployment, follows));
  const followProblem = refusal && storable(`It cannot follow ${follows}. ${refusal}`);
  if (followProblem === deployment.followProblem) return;
  await db.deployment.update({ where: { id }, data: { followProblem } });
  change.announce({ kind: 'DEPLOYMENT', projectId, id });
}
