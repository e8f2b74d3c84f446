import { transact } from '../change.ts';
import type { Core } from '../core.ts';

const RESTORABLE_MS = 30 * 86_400_000;
/** Few, since each may have millions of points. */
const RUNS_AT_ONCE = 10;
const PURGE_MS = 10_000;

/** True if there may be more. */
function purgeSome(core: Core): Promise<boolean> {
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
    return runs.length + models.length > 0;
  });
}

/** Removes what was deleted long enough ago, for as long as a sweep can spare. What a model version came of stays. */
export async function purgeDeleted(core: Core): Promise<void> {
  for (const began = performance.now(); (await purgeSome(core)) && performance.now() - began < PURGE_MS; );
}
