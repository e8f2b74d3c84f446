import { Prisma, type Queries } from '@slipway/db';
import { edgesFrom, type Way } from './edges.ts';

export const MOST_REACHED = 200;

export interface Reached {
  root: string;
  id: string;
}

/**
 * The newest versions that each root leads to, over any number of jobs and steps. The way ends at a dataset version,
 * so a model is of the data that it was trained on, and not of what that was made from.
 */
export function findReached(
  db: Queries,
  roots: string[],
  way: Way,
  table: 'ModelVersion' | 'DatasetVersion',
): Promise<Reached[]> {
  return db.$queryRaw`
    WITH RECURSIVE walk(root, id) AS (
      SELECT root, root FROM unnest(${roots}::text[]) AS root
      UNION
      SELECT root, next.id FROM walk, LATERAL (${edgesFrom('walk.id', way)}) AS next WHERE walk.id = root OR walk.id NOT LIKE 'dsv-%')
    SELECT root, id FROM (
      SELECT root, id, row_number() OVER (PARTITION BY root ORDER BY "createdAt" DESC) AS place
      FROM walk JOIN ${Prisma.raw(`"${table}"`)} USING (id) WHERE id <> root) AS reached
    WHERE place <= ${MOST_REACHED}::int`;
}
