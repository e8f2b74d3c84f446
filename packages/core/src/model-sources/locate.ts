/** What deployments ask of model URIs. The fetching itself is done by the gateways, which alone have the storage. */
import { type DeploymentRevision, type ModelFetch, Prisma, type Queries } from '@slipway/db';
import { badInput, isRemoteUri, isVolumeUri, parseModelUri, type RevisionSpec, type StagedFile } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { type Artifact, originOf } from '../artifacts/artifact.ts';
import { missingBlobs } from '../artifacts/blobs.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import { filesOfTree } from '../artifacts/trees.ts';
import type { Change, UserChange } from '../change.ts';
import { isArchiveName } from './archives/names.ts';
import { findModelLogin } from './login.ts';
import { recallTree } from './remembered.ts';
import { dropCopies, findVolumePlace, startCopy } from './volume-copy.ts';

const FIELD = 'modelUri';

async function archiveIn(db: Queries, { tree }: Artifact): Promise<StagedFile | undefined> {
  return (tree.fileCount === 1 ? await filesOfTree(db, tree.id) : []).find(({ path }) => isArchiveName(path));
}

/**
 * The files that a spec's URI points at now, or that they must be fetched first: from outside Slipway, or out of an
 * archive. Whatever can be known to be wrong without asking another machine is refused here.
 */
export async function locateModel(
  { db, keys }: UserChange,
  project: ProjectWithGroup,
  { modelUri, modelSecret }: RevisionSpec,
): Promise<Artifact | 'outside' | null> {
  if (modelUri === undefined) return null;
  const uri = parseModelUri(modelUri, FIELD);
  if (isRemoteUri(uri)) {
    await findModelLogin(db, keys, project, uri, modelSecret);
    return 'outside';
  }
  if (modelSecret) throw badInput('modelSecret', 'is only for s3, gs, https and hf URIs. Remove it.');
  if (isVolumeUri(uri)) {
    await findVolumePlace(db, project.group, uri);
    return 'outside';
  }
  const artifact = await resolveUri(db, project.id, modelUri, FIELD);
  const archive = await archiveIn(db, artifact);
  if (!archive) return artifact;
  const tree = await recallTree(db, project.id, archive.digest);
  return tree ? { ...artifact, tree, isFolder: true } : 'outside';
}

/** What a URI names here, still packed if it is an archive. Null for a place outside Slipway. */
export async function storedModel(db: Queries, projectId: string, modelUri = ''): Promise<Artifact | null> {
  const uri = modelUri && parseModelUri(modelUri, FIELD);
  return !uri || isRemoteUri(uri) || isVolumeUri(uri) ? null : resolveUri(db, projectId, modelUri, FIELD);
}

/** For a revision whose URI locates as outside. Only of an archive that is stored here can a change be known at once. */
export async function fetchesSameFiles(
  { db }: UserChange,
  project: ProjectWithGroup,
  { id: revisionId, spec, treeId }: DeploymentRevision,
): Promise<boolean> {
  const stored = await storedModel(db, project.id, (spec as RevisionSpec).modelUri);
  if (!stored) return true;
  const now = await archiveIn(db, stored);
  const fetch = await db.modelFetch.findUnique({ where: { revisionId } });
  // One that was stopped before it had files takes what is there when it starts again.
  if (!fetch) return treeId === null;
  return (fetch.archive as StagedFile | null)?.digest === now?.digest;
}

/** Keeps the archive for the fetch, whatever happens at its URI meanwhile, and gives the revision its lineage. */
async function pinArchive(db: Queries, projectId: string, revisionId: string, uri: string): Promise<StagedFile> {
  const artifact = await resolveUri(db, projectId, uri, FIELD);
  const archive = await archiveIn(db, artifact);
  if (!archive) throw badInput(FIELD, 'no longer names an archive. Restart the deployment to serve what is there now.');
  await missingBlobs(db, projectId, [archive.digest], revisionId);
  await db.deploymentRevision.update({
    where: { id: revisionId },
    data: { modelVersionId: artifact.modelVersionId, originId: originOf(artifact) },
  });
  return archive;
}

/** Starts the fetch, or starts it again. It ends by setting the revision's tree or by failing, and rings the deployment. */
export async function beginFetch(
  change: UserChange,
  project: ProjectWithGroup,
  revision: DeploymentRevision,
): Promise<void> {
  const { db } = change;
  const { id: revisionId } = revision;
  const { modelUri = '' } = revision.spec as RevisionSpec;
  const uri = parseModelUri(modelUri, FIELD);
  const isStored = !isRemoteUri(uri) && !isVolumeUri(uri);
  const archive = isStored ? { ...(await pinArchive(db, project.id, revisionId, modelUri)) } : Prisma.DbNull;
  const fresh = {
    state: 'PENDING',
    message: null,
    lacksRoom: false,
    archive,
    lease: null,
    dueAt: new Date(0),
    tries: 0,
  } as const;
  await db.modelFetch.upsert({ where: { revisionId }, create: { revisionId, ...fresh }, update: fresh });
  await dropCopies(change, revisionId);
  if (isVolumeUri(uri)) await startCopy(change, project, revision, uri);
  change.announce({ kind: 'FETCH' });
}

/** For a fetch under way whose revision is no longer wanted. Its row goes, and a gateway that misses it stops. */
export async function abandonFetch(change: Change, { revisionId }: ModelFetch): Promise<void> {
  await change.db.modelFetch.deleteMany({ where: { revisionId } });
  await change.db.blobHold.deleteMany({ where: { holder: revisionId } });
  await dropCopies(change, revisionId);
}
