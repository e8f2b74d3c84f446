import { createHash } from 'node:crypto';
import type { Queries, Tree, TreeFile } from '@slipway/db';
import {
  ancestorsOf,
  badInput,
  type FileRef,
  fileRefSchema,
  MAX_TREE_FILES,
  normalizeFilePath,
  quote,
  type StagedFile,
  validate,
} from '@slipway/specs';
import { z } from 'zod';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { authorize, placeOfProject } from '../access/policy.ts';
import type { UserChange } from '../change.ts';
import { notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { escapeLike, type ListRequest, matching, type Page, paginateTable } from '../paging.ts';
import { blobSizes, holdFromNow, releaseHolds } from './blobs.ts';

/** Checks files that a client names: clean paths that can coexist, and bytes that the project holds. */
export async function checkFiles(db: Queries, projectId: string, refs: FileRef[]): Promise<StagedFile[]> {
  const sizes = await blobSizes(
    db,
    projectId,
    refs.map((ref) => ref.digest),
  );
  const paths = new Set<string>();
  const files = refs.map((ref, index) => {
    const path = normalizeFilePath(ref.path, `files.${index}.path`);
    const size = sizes.get(ref.digest);
    if (size === undefined)
      throw badInput(
        `files.${index}.digest`,
        `the bytes of ${quote(path)} were not uploaded to this project. Upload them first.`,
      );
    if (paths.has(path)) throw badInput(`files.${index}.path`, `${quote(path)} is listed twice.`);
    paths.add(path);
    return { ...ref, path, size };
  });
  const clash = files.flatMap(({ path }) => ancestorsOf(path)).find((folder) => paths.has(folder));
  if (clash) throw badInput('files', `${quote(clash)} cannot be both a file and a folder.`);
  return files;
}

/** The project's tree with exactly these files, made if it is new. No bytes are copied. */
export async function internTree(db: Queries, projectId: string, files: StagedFile[]): Promise<Tree> {
  const lines = files.map(({ path, digest, executable }) => `${path}\0${digest}\0${executable ? 'x' : '-'}\n`);
  const digest = `sha256:${createHash('sha256').update(lines.sort().join('')).digest('hex')}`;
  const id = newId('tree');
  const size = files.reduce((sum, file) => sum + file.size, 0);
  const [made] = await db.$queryRaw<Tree[]>`
    WITH tree AS (
      INSERT INTO "Tree" (id, "projectId", digest, size, "fileCount") VALUES (${id}, ${projectId}, ${digest}, ${size}, ${files.length})
      ON CONFLICT DO NOTHING RETURNING *),
    files AS (
      INSERT INTO "TreeFile" ("treeId", path, digest, size, executable)
      SELECT tree.id, path, file.digest, file.size, executable
      FROM tree, jsonb_to_recordset(${JSON.stringify(files)}::jsonb) AS file(path text, digest text, size bigint, executable boolean))
    SELECT * FROM tree`;
  return made ?? db.tree.findUniqueOrThrow({ where: { projectId_digest: { projectId, digest } } });
}

export async function createTree(change: UserChange, projectName: string, files: unknown): Promise<Tree> {
  const { id: projectId } = await openProject(change, projectName, 'write');
  const refs = validate(z.array(fileRefSchema).max(MAX_TREE_FILES), files, 'files');
  const { id } = await internTree(change.db, projectId, await checkFiles(change.db, projectId, refs));
  const digests = refs.map(({ digest }) => digest);
  await releaseHolds(change.db, projectId, digests, change.actor.id);
  return change.db.tree.update({ where: { id }, data: { heldUntil: holdFromNow() } });
}

/** All of them, or the file or the folder at `path`. */
export async function filesOfTree(db: Queries, treeId: string, path?: string): Promise<StagedFile[]> {
  const OR = path ? [{ path }, { path: { startsWith: `${escapeLike(path)}/` } }] : undefined;
  const rows = await db.treeFile.findMany({ where: { treeId, OR }, orderBy: { path: 'asc' } });
  return rows.map(({ path, digest, size, executable }) => ({ path, digest, size: Number(size), executable }));
}

export async function getTreeFile({ db, actor }: Caller, treeId: string, path: string): Promise<TreeFile> {
  const file = await db.treeFile.findUnique({
    where: { treeId_path: { treeId, path: normalizeFilePath(path) } },
    include: { tree: { select: { project: true } } },
  });
  return authorize(
    actor,
    'read',
    file,
    (row) => placeOfProject(row.tree.project),
    () => notFound('file', path),
  );
}

export async function openTree({ db, actor }: Caller, id: string): Promise<Tree> {
  const tree = await db.tree.findUnique({ where: { id }, include: { project: true } });
  return authorize(
    actor,
    'read',
    tree,
    (row) => placeOfProject(row.project),
    () => notFound('tree', id),
  );
}

export function listTreeFiles({ db }: Caller, tree: Tree, request: ListRequest): Promise<Page<TreeFile>> {
  return paginateTable(request, db.treeFile, { treeId: tree.id, ...matching(request.search, 'path') }, [
    ['path', 'asc'],
  ]);
}
