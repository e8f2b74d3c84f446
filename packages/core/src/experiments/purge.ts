import { transact } from '../change.ts';
import type { Core } from '../core.ts';

const RESTORABLE_MS = 30 * 86_400_000;
const RUNS_AT_ONCE = 1000;

/** Removes what was deleted long enough ago. What a model version came of stays, as its lineage. */
export function purgeDeleted(core: Core): Promise<void> {
  return transact(core, async ({ db, ring }) => {
    const old = { deletedAt: { lt: new Date(Date.now() - RESTORABLE_MS) } };
    const where = { ...old, modelVersions: { none: {} } };
    const select = { id: true, projectId: true };
    const runs = await db.experimentRun.findMany({ where, select, take: RUNS_AT_ONCE });
    const models = await db.loggedModel.findMany({ where, select, take: RUNS_AT_ONCE });
    await db.experimentRun.deleteMany({ where: { ...where, id: { in: runs.map(({ id }) => id) } } });
    await db.loggedModel.deleteMany({ where: { ...where, id: { in: models.map(({ id }) => id) } } });
    const emptied = { ...old, runs: { none: {} }, loggedModels: { none: { modelVersions: { some: {} } } } };
    const experiments = await db.experiment.findMany({ where: emptied, select });
    await db.experiment.deleteMany({ where: emptied });
    for (const { projectId } of [...runs, ...models, ...experiments]) ring('storage', projectId);
  });
}
