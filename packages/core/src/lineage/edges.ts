/** Lineage has no table of its own: its edges are read from the rows that record where their files came from. */
import { Prisma } from '@slipway/db';

export type Way = 'upstream' | 'downstream';

/** Each gives `source`, `target` and `input`, and has an index for either end. */
const EDGES = [
  `SELECT "originId", "workloadId", path FROM "Mount" WHERE role = 'INPUT'`,
  `SELECT "treeId", "workloadId", NULL FROM "Mount" WHERE role = 'SOURCE'`,
  `SELECT "originId", id, NULL FROM "DeploymentRevision"`,
  `SELECT "workloadId", id, NULL FROM "ExperimentRun"`,
  `SELECT "originId", id, NULL FROM "ModelVersion"`,
  `SELECT "originId", id, NULL FROM "DatasetVersion"`,
  `SELECT "baseId", id, NULL FROM "DatasetVersion"`,
  // To a fan-out from whatever made its items' outputs, which for a cached item is a step of another run.
  `SELECT DISTINCT o."madeById", whole.id, NULL FROM "StepOutput" o JOIN "Step" item ON item.id = o."stepId" AND item.index >= 0
   JOIN "Step" whole ON whole."runId" = item."runId" AND whole.name = item.name AND whole.index = -1`,
];

/** For a lateral join: the edges that lead on from the node `from`, each with its far end as `id`. */
export function edgesFrom(from: string, way: Way): Prisma.Sql {
  const [near, far] = way === 'upstream' ? ['target', 'source'] : ['source', 'target'];
  // A range, because where most rows name one dataset, the planner expects as much of any `=` and scans for each node.
  const each = EDGES.map(
    (edges) =>
      `SELECT ${far} AS id, source, target, input::text FROM (${edges}) AS edge(source, target, input)
       WHERE ${near} BETWEEN ${from} AND ${from} AND ${far} IS NOT NULL`,
  );
  return Prisma.raw(each.join(' UNION ALL '));
}
