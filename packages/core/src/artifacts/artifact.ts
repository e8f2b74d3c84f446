import type { Queries, Tree } from '@slipway/db';
import { type StagedFile, splitPath } from '@slipway/specs';
import { internTree } from './trees.ts';

/** What a URI pointed at when it was resolved. Later changes to files and aliases do not affect it. */
export interface Artifact {
  tree: Tree;
  /** False when the URI named one file, which is then the tree's only one. */
  isFolder: boolean;
  /** The workload whose output it is. */
  madeById: string | null;
  modelVersionId: string | null;
  /** Where it was logged. */
  experimentRunId?: string | null;
  loggedModelId?: string | null;
  datasetVersionId?: string;
  /** The step with `forEach` whose items' outputs it is. */
  gatheredById?: string;
}

/** What the files are to lineage: a version if they are one, and else the nearest thing that made them. */
export function originOf(artifact: Artifact): string | null {
  const { datasetVersionId, modelVersionId, experimentRunId, madeById, gatheredById } = artifact;
  return datasetVersionId ?? modelVersionId ?? experimentRunId ?? madeById ?? gatheredById ?? null;
}

export interface Lookup {
  db: Queries;
  projectId: string;
  field: string;
}

/** Narrows `files` to the file or the folder at `path`: exactly that one, never a sibling whose name starts the same. */
export async function select(
  { db, projectId }: Lookup,
  files: StagedFile[],
  path: string,
): Promise<Pick<Artifact, 'tree' | 'isFolder'> | null> {
  const file = files.find((candidate) => candidate.path === path);
  if (file)
    return { tree: await internTree(db, projectId, [{ ...file, path: splitPath(path).name }]), isFolder: false };
  const prefix = path && `${path}/`;
  const inside = files
    .filter((entry) => entry.path.startsWith(prefix))
    .map((entry) => ({ ...entry, path: entry.path.slice(prefix.length) }));
  return inside.length > 0 ? { tree: await internTree(db, projectId, inside), isFolder: true } : null;
}
