import { findReached } from '@slipway/core/lineage/reach';
import type { DatasetVersion, ModelVersion, Queries } from '@slipway/db';
import { batched } from '../graphql/batch.ts';

type Link = { root: string; id: string };
type Find<Row> = (query: { where: { id: { in: string[] } }; orderBy: { createdAt: 'desc' } }) => Promise<Row[]>;

/** The rows that each key is linked to, newest first, in two statements. */
function linked<Row extends { id: string }>(findLinks: (roots: string[]) => Promise<Link[]>, find: Find<Row>) {
  return batched(async (roots) => {
    const links = Map.groupBy(await findLinks(roots), ({ id }) => id);
    const rows = await find({ where: { id: { in: [...links.keys()] } }, orderBy: { createdAt: 'desc' } });
    const pairs = rows.flatMap((row) => (links.get(row.id) ?? []).map(({ root }) => ({ root, row })));
    const byRoot = Map.groupBy(pairs, ({ root }) => root);
    return (root) => (byRoot.get(root) ?? []).map(({ row }) => row);
  });
}

export function lineageLoaders(db: Queries) {
  const inputsOf = (workloadIds: string[]): Promise<Link[]> => db.$queryRaw`
    SELECT DISTINCT "workloadId" AS root, "originId" AS id FROM "Mount"
    WHERE "workloadId" = ANY(${workloadIds}::text[]) AND "originId" IS NOT NULL`;
  const datasetVersions: Find<DatasetVersion> = (query) => db.datasetVersion.findMany(query);
  const modelVersions: Find<ModelVersion> = (query) => db.modelVersion.findMany(query);
  return {
    datasetsBehind: linked((roots) => findReached(db, roots, 'upstream', 'DatasetVersion'), datasetVersions),
    modelsAhead: linked((roots) => findReached(db, roots, 'downstream', 'ModelVersion'), modelVersions),
    inputDatasets: linked(inputsOf, datasetVersions),
    inputModels: linked(inputsOf, modelVersions),
  };
}
