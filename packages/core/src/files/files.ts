import type { File, Project, Queries } from '@slipway/db';
import {
  ancestorsOf,
  badInput,
  MAX_TREE_FILES,
  normalizeFilePath,
  normalizePath,
  quote,
  SlipwayError,
  type StagedFile,
  type StoredBlob,
  splitPath,
} from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { blobSizes, releaseHolds, storeUpload } from '../artifacts/blobs.ts';
import { takeTurn, transactAs, type UserChange } from '../change.ts';
import type { Core } from '../core.ts';
import { notFound } from '../errors.ts';
import { escapeLike, type ListRequest, type Maybe, matching, type Order, type Page, paginateTable } from '../paging.ts';

export interface ArchivedFile extends StagedFile {
  updatedAt: Date;
}

function below(folder: string): { startsWith: string } {
  return { startsWith: folder && `${escapeLike(folder)}/` };
}

export async function refuseClash(db: Queries, projectId: string, path: string): Promise<void> {
  const clash = await db.file.findFirst({
    where: {
      projectId,
      OR: [
        { path, isFolder: true },
        { path: { in: ancestorsOf(path) }, isFolder: false },
      ],
    },
  });
  if (!clash) return;
  const problem = clash.isFolder
    ? 'is a folder. Name a file inside it.'
    : 'is a file, so nothing can be put inside it.';
  throw new SlipwayError('CONFLICT', `path: ${quote(clash.path)} ${problem}`, 'path');
}

/** Stores `bytes` at a path. An earlier file there is replaced only once all of the new one has arrived. */
export async function putFile(
  core: Core,
  caller: Caller,
  projectName: string,
  rawPath: string,
  bytes: AsyncIterable<Uint8Array>,
): Promise<File> {
  const project = await openProject(caller, projectName, 'write');
  const path = normalizeFilePath(rawPath);
  await refuseClash(core.db, project.id, path);
  const blob = await storeUpload(core, project, bytes);
  return transactAs(core, caller.actor, (change) => placeFile(change, project, path, blob));
}

/** The same for bytes that were uploaded before. */
export async function nameFile(
  change: UserChange,
  projectName: string,
  rawPath: string,
  digest: string,
): Promise<File> {
  const project = await openProject(change, projectName, 'write');
  const size = (await blobSizes(change.db, project.id, [digest])).get(digest);
  if (size === undefined) throw badInput('digest', 'these bytes were not uploaded to this project. Upload them first.');
  return placeFile(change, project, normalizeFilePath(rawPath), { digest, size }, change.actor.id);
}

async function placeFile(
  { db, audit, announce, ring }: UserChange,
  { id: projectId, name: project }: Project,
  path: string,
  blob: StoredBlob,
  holder?: string,
): Promise<File> {
  await takeTurn(db, 'files', projectId);
  await refuseClash(db, projectId, path);
  const updatedAt = new Date();
  const rowFor = (at: string) => ({ projectId, path: at, folder: splitPath(at).folder, updatedAt });
  await db.file.createMany({
    data: ancestorsOf(path).map((folder) => ({ ...rowFor(folder), isFolder: true, size: 0 })),
    skipDuplicates: true,
  });
  const old = await db.file.findUnique({ where: { projectId_path: { projectId, path } } });
  const before = old ? { digest: old.digest, size: Number(old.size) } : undefined;
  await audit({ action: 'put', kind: 'File', name: path, project, before, after: blob });
  await releaseHolds(db, projectId, [blob.digest], holder);
  if (old) ring('storage', projectId);
  announce({ kind: 'FILE', projectId, id: null });
  return db.file.upsert({
    where: { projectId_path: { projectId, path } },
    create: { ...rowFor(path), isFolder: false, ...blob },
    update: { ...blob, updatedAt },
  });
}

/** Every file in a folder, with paths from there. The root is the empty path. */
export async function filesBelow(db: Queries, projectId: string, folder: string): Promise<ArchivedFile[]> {
  const rows = await db.file.findMany({
    where: { projectId, isFolder: false, path: below(folder) },
    orderBy: { path: 'asc' },
    take: MAX_TREE_FILES + 1,
  });
  if (rows.length > MAX_TREE_FILES)
    throw badInput('path', `holds more than ${MAX_TREE_FILES} files. Download its folders one by one.`);
  return rows.map(({ path, digest, size, updatedAt }) => ({
    path: path.slice(folder ? folder.length + 1 : 0),
    digest: digest ?? '',
    size: Number(size),
    executable: false,
    updatedAt,
  }));
}

export async function getFile({ db }: Caller, project: Project, rawPath: string): Promise<File> {
  const path = normalizeFilePath(rawPath);
  const file = await db.file.findUnique({ where: { projectId_path: { projectId: project.id, path } } });
  if (!file) throw notFound('file or folder', path, { field: 'path', fix: 'List them with "slipway files ls".' });
  return file;
}

/** Returns how many files went. Jobs and model versions that used them keep their own copies. */
export async function deleteFile(
  change: UserChange,
  projectName: string,
  rawPath: string,
  recursive: boolean,
): Promise<number> {
  const { db } = change;
  const project = await openProject(change, projectName, 'write');
  const projectId = project.id;
  await takeTurn(db, 'files', projectId);
  const { path, isFolder } = await getFile(change, project, rawPath);
  if (isFolder && !recursive)
    throw badInput('recursive', `${quote(path)} is a folder. Delete it recursively to remove all that it holds.`);

  const doomed = { projectId, OR: [{ path }, { path: below(path) }] };
  const { count } = await db.file.deleteMany({ where: { ...doomed, isFolder: false } });
  await db.file.deleteMany({ where: doomed });
  for (const folder of ancestorsOf(path).reverse()) {
    if (await db.file.findFirst({ where: { projectId, folder } })) break;
    await db.file.delete({ where: { projectId_path: { projectId, path: folder } } });
  }
  await change.audit({ action: 'delete', kind: 'File', name: path, project: projectName, before: { files: count } });
  change.announce({ kind: 'FILE', projectId, id: null });
  change.ring('storage', projectId);
  return count;
}

export interface FileListRequest extends ListRequest<'path' | 'size' | 'updatedAt'> {
  folder?: Maybe<string>;
  isFolder?: Maybe<boolean>;
}

/** One folder's entries, folders first. A search looks at everything below the folder. */
export function listFiles({ db }: Caller, project: Project, request: FileListRequest): Promise<Page<File>> {
  const folder = normalizePath(request.folder ?? '', 'folder');
  const scope = request.search?.trim() ? { path: below(folder), ...matching(request.search, 'path') } : { folder };
  const { field, direction } = request.sort ?? { field: 'path', direction: 'asc' };
  const order: Order = [
    ['isFolder', 'desc'],
    [field, direction],
  ];
  if (field !== 'path') order.push(['path', 'asc']);
  return paginateTable(
    request,
    db.file,
    { projectId: project.id, isFolder: request.isFolder ?? undefined, ...scope },
    order,
  );
}
