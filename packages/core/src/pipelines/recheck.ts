import type { Change } from '../change.ts';

/** Has the pipelines and triggers checked again that a change of a secret, a pipeline or the catalogue may break or mend. */
export async function recheckDefinitions(
  change: Change,
  where: { projectId?: string; project?: { groupId: string } },
): Promise<void> {
  const mark = { data: { isChecked: false }, select: { id: true } } as const;
  const pipelines = await change.db.pipeline.updateManyAndReturn({ ...mark, where });
  const triggers = await change.db.trigger.updateManyAndReturn({
    ...mark,
    where: { ...where, state: { in: ['RUNNING', 'INVALID'] } },
  });
  for (const { id } of pipelines) change.ring('pipeline', id);
  for (const { id } of triggers) change.ring('trigger', id);
}
