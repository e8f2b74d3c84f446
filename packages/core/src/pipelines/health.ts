/** A pipeline's reconciler: whether its newest revision could be run now. */
import type { Change } from '../change.ts';
import { whyRefused } from '../errors.ts';
import { notify } from '../notifications/outbox.ts';
import { checkCalls } from './calls.ts';
import { checkReferences, definitionOf } from './definition.ts';
import { getRevision } from './queries.ts';

export async function checkPipeline(change: Change, id: string): Promise<void> {
  const { db } = change;
  // The write takes the lock, so a change that comes meanwhile marks it again afterwards.
  const [pipeline] = await db.pipeline.updateManyAndReturn({
    where: { id, isChecked: false },
    data: { isChecked: true },
  });
  if (!pipeline) return;
  const { projectId, name, revision } = pipeline;
  const project = await db.project.findUniqueOrThrow({ where: { id: projectId }, include: { group: true } });
  const definition = definitionOf(name, await getRevision(db, pipeline));
  const problem = await whyRefused(async () => {
    await checkReferences(db, project, definition);
    await checkCalls(db, projectId, definition.spec);
  });
  const isNews = revision !== pipeline.checkedRevision || (problem === null) !== (pipeline.problem === null);
  if (!isNews && problem === pipeline.problem) return;
  await db.pipeline.update({ where: { id }, data: { problem, checkedRevision: revision } });
  change.announce({ kind: 'PIPELINE', projectId, id });
  if (!isNews) return;
  await notify(
    change,
    { projectId, event: problem ? 'pipeline.error' : 'pipeline.ready', name, id, revision, message: problem },
    { label: `Pipeline ${name}`, rules: definition.spec.notifications },
  );
}
