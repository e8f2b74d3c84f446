import type { DeploymentRevision, ModelFetch } from '@slipway/db';
import type { RevisionSpec } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import type { Artifact } from '../artifacts/artifact.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import type { Change, UserChange } from '../change.ts';

/** The files that a spec's URI points at now, or that they are outside Slipway and must be fetched. */
export async function locateModel(
  { db }: UserChange,
  project: ProjectWithGroup,
  { modelUri }: RevisionSpec,
): Promise<Artifact | 'outside' | null> {
  return modelUri === undefined ? null : resolveUri(db, project.id, modelUri, 'modelUri');
}

/** Starts the fetch, or starts it again. It ends by setting the revision's tree or by failing, and rings the deployment. */
export async function beginFetch(
  { db }: UserChange,
  _project: ProjectWithGroup,
  { id: revisionId }: DeploymentRevision,
): Promise<void> {
  await db.modelFetch.upsert({
    where: { revisionId },
    create: { revisionId },
    update: { state: 'PENDING', message: null },
  });
}

/** For a fetch under way whose revision is no longer wanted. Its row goes. */
export async function abandonFetch({ db }: Change, { revisionId }: ModelFetch): Promise<void> {
  await db.modelFetch.deleteMany({ where: { revisionId } });
}
