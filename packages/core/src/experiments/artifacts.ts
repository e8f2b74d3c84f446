/** The files of experiment runs and logged models. Unlike a tree's they can change, until something is made from them. */
import type { ArtifactFile, Queries } from '@slipway/db';
import { ancestorsOf, normalizeFilePath, quote, SlipwayError, type StagedFile, type StoredBlob } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { authorize, placeOfProject } from '../access/policy.ts';
import { releaseHolds } from '../artifacts/blobs.ts';
import { type Change, takeTurn } from '../change.ts';
import { notFound } from '../errors.ts';
import { escapeLike } from '../paging.ts';
import { isLoggedModelId } from './logged-models.ts';

const atOrBelow = (path: string): { OR?: object[] } =>
  path ? { OR: [{ path }, { path: { startsWith: `${escapeLike(path)}/` } }] } : {};

export async function putArtifact(
  change: Change,
  projectId: string,
  ownerId: string,
  path: string,
  blob: StoredBlob,
): Promise<void> {
  const { db } = change;
  await takeTurn(db, 'artifacts', ownerId);
  const near = await db.artifactFile.findFirst({
    where: { ownerId, OR: [atOrBelow(path), { path: { in: ancestorsOf(path) } }] },
  });
  if (near && near.path !== path)
    throw new SlipwayError(
      'CONFLICT',
      `${quote(path)} cannot be stored beside ${quote(near.path)}: a path is a file or a folder.`,
    );
  const owner = isLoggedModelId(ownerId) ? { loggedModelId: ownerId } : { runId: ownerId };
  await db.artifactFile.upsert({
    where: { ownerId_path: { ownerId, path } },
    create: { ownerId, path, projectId, ...owner, ...blob },
    update: blob,
  });
  await releaseHolds(db, projectId, [blob.digest]);
  if (near) change.ring('storage', projectId);
}

export async function deleteArtifacts(change: Change, projectId: string, ownerId: string, path: string): Promise<void> {
  await change.db.artifactFile.deleteMany({ where: { projectId, ownerId, ...atOrBelow(path) } });
  change.ring('storage', projectId);
}

/** The file or the folder at `path`, or all of them. */
export async function artifactsAt(db: Queries, ownerId: string, path: string): Promise<StagedFile[]> {
  const rows = await db.artifactFile.findMany({ where: { ownerId, ...atOrBelow(path) }, orderBy: { path: 'asc' } });
  return rows.map((row) => ({ path: row.path, digest: row.digest, size: Number(row.size), executable: false }));
}

export interface FolderEntry {
  name: string;
  /** Null for a folder. */
  size: number | null;
}

/** What is directly in `folder`, of `files` that are at or below it. */
export function entriesIn(files: StagedFile[], folder: string): FolderEntry[] {
  const entries = files
    .filter(({ path }) => path !== folder)
    .map(({ path, size }) => {
      const [name = '', ...deeper] = path.slice(folder ? folder.length + 1 : 0).split('/');
      return { name, size: deeper.length > 0 ? null : size };
    });
  return [...new Map(entries.map((entry) => [entry.name, entry])).values()];
}

export async function openArtifact({ db, actor }: Caller, ownerId: string, rawPath: string): Promise<ArtifactFile> {
  const path = normalizeFilePath(rawPath);
  const file = await db.artifactFile.findUnique({ where: { ownerId_path: { ownerId, path } } });
  const project = file && (await db.project.findUnique({ where: { id: file.projectId } }));
  const found = file && project && { ...file, project };
  return authorize(
    actor,
    'read',
    found,
    (row) => placeOfProject(row.project),
    () => notFound('file', path),
  );
}
