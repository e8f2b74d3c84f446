import { summariseChanges } from '@slipway/core/datasets/changes';
import type { DatasetVersion, Queries } from '@slipway/db';
import { by, byId, only } from '../graphql/batch.ts';

export function datasetLoaders(db: Queries) {
  return {
    dataset: byId((id) => db.dataset.findMany({ where: { id } })),
    datasetVersion: byId((id) => db.datasetVersion.findMany({ where: { id } })),
    newestDatasetVersion: by(
      'datasetId',
      (ids) => db.$queryRaw<DatasetVersion[]>`
        SELECT newest.* FROM unnest(${ids.in}::text[]) AS dataset(id),
        LATERAL (SELECT * FROM "DatasetVersion" WHERE "datasetId" = dataset.id ORDER BY version DESC LIMIT 1) AS newest`,
    ),
    datasetVersionsMadeBy: by('madeById', (madeById) =>
      db.datasetVersion.findMany({ where: { madeById }, orderBy: { createdAt: 'asc' } }),
    ),
    changeSummary: only(by('versionId', (ids) => summariseChanges(db, ids.in))),
  };
}
