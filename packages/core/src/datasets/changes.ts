/** How a version differs from the nearest one before it that is still there. */
import { Prisma, type Queries } from '@slipway/db';
import { pageBySql } from '../experiments/keyset.ts';
import type { Page, PageRequest } from '../paging.ts';

const { raw, sql } = Prisma;

export interface FileChange {
  /** Its path. */
  id: string;
  kind: 'ADDED' | 'CHANGED' | 'REMOVED';
  size: number | null;
  previousSize: number | null;
}

export interface ChangeSummary {
  versionId: string;
  previousVersion: number | null;
  added: number;
  changed: number;
  removed: number;
  unchanged: number;
}

const COMPARED = raw(`"DatasetVersion" v
  LEFT JOIN LATERAL (
    SELECT version, "treeId" FROM "DatasetVersion" WHERE "datasetId" = v."datasetId" AND version < v.version
    ORDER BY version DESC LIMIT 1) AS previous ON true,
  LATERAL (
    SELECT path, now.size::float8, old.size::float8 AS "previousSize",
      CASE WHEN old.digest IS NULL THEN 'ADDED' WHEN now.digest IS NULL THEN 'REMOVED' WHEN now.digest <> old.digest THEN 'CHANGED' END AS kind
    FROM (SELECT * FROM "TreeFile" WHERE "treeId" = v."treeId") AS now
    FULL JOIN (SELECT * FROM "TreeFile" WHERE "treeId" = previous."treeId") AS old USING (path)) AS file`);

export function summariseChanges(db: Queries, versionIds: string[]): Promise<ChangeSummary[]> {
  return db.$queryRaw`
    SELECT v.id AS "versionId", previous.version AS "previousVersion",
      count(*) FILTER (WHERE kind = 'ADDED')::int AS added, count(*) FILTER (WHERE kind = 'CHANGED')::int AS changed,
      count(*) FILTER (WHERE kind = 'REMOVED')::int AS removed, count(*) FILTER (WHERE kind IS NULL)::int AS unchanged
    FROM ${COMPARED} WHERE v.id = ANY(${versionIds}::text[]) GROUP BY 1, 2`;
}

export function listChanges(db: Queries, versionId: string, request: PageRequest): Promise<Page<FileChange>> {
  const from = sql`FROM ${COMPARED} WHERE v.id = ${versionId} AND kind IS NOT NULL`;
  return pageBySql(db, request, {
    from,
    keys: [{ value: raw('path'), type: 'text', isDescending: false }],
    load: (paths) =>
      db.$queryRaw<
        FileChange[]
      >`SELECT path AS id, kind, size, "previousSize" ${from} AND path = ANY(${paths}::text[])`,
  });
}
