/** What `datasets:/<name>/<version>[/<path>]` points at. */
import type { ArtifactUri } from '@slipway/specs';
import { type Artifact, type Lookup, select } from '../artifacts/artifact.ts';
import { filesOfTree } from '../artifacts/trees.ts';
import { notFound } from '../errors.ts';
import { getDataset, getDatasetVersion } from './queries.ts';

export async function fromDataset(
  lookup: Lookup,
  uri: Extract<ArtifactUri, { scheme: 'datasets' }>,
): Promise<Artifact> {
  const { db, projectId, field } = lookup;
  const dataset = await getDataset(db, projectId, uri.dataset, field);
  const { id, version, treeId } = await getDatasetVersion(db, dataset, uri.version, field);
  const found = uri.path
    ? await select(lookup, await filesOfTree(db, treeId, uri.path), uri.path)
    : { tree: await db.tree.findUniqueOrThrow({ where: { id: treeId } }), isFolder: true };
  if (found) return { ...found, madeById: null, modelVersionId: null, datasetVersionId: id };
  const options = (await db.treeFile.findMany({ where: { treeId }, take: 200 })).map(({ path }) => path);
  throw notFound(`file or folder in datasets:/${dataset.name}/${version} called`, uri.path, { field, options });
}
