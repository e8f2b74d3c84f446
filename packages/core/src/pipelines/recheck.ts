import type { Queries } from '@slipway/db';
import { type Change, takeTurn } from '../change.ts';

/** Before locking a pipeline or a trigger to change it. Two changes that each went on to mark the other's would deadlock. */
export const takeDefinitionsTurn = (db: Queries, projectId: string): Promise<void> =>
  takeTurn(db, 'definitions', projectId);

/** Has the pipelines and triggers checked again that a change of a secret, a pipeline or the catalogue may break or mend. */
export async function recheckDefinitions(
  change: Change,
  where: { projectId?: string; project?: { groupId: string } },
): Promise<void> {
  if (where.projectId) await takeDefinitionsTurn(change.db, where.projectId);
  const mark = { data: { isChecked: false }, select: { id: true } } as const;
  const pipelines = await change.db.pipeline.updateManyAndReturn({ ...mark, where });
  const triggers = await change.db.trigger.updateManyAndReturn({
    ...mark,
    where: { ...where, state: { in: ['RUNNING', 'INVALID'] } },
  });
  for (const { id } of pipelines) change.ring('pipeline', id);
  for (const { id } of triggers) change.ring('trigger', id);
}
