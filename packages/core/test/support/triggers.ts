import { afterEach, beforeEach, vi } from 'vitest';
import { transact } from '../../src/change.ts';
import { checkPipeline } from '../../src/pipelines/health.ts';
import { advanceTrigger } from '../../src/triggers/advance.ts';
import { findTallies, progressOf } from '../../src/triggers/progress.ts';
import { openRuns } from './runs.ts';
import { manifest } from './world.ts';

export const FLOW = { params: { size: { type: 'integer', default: 1 } }, steps: { work: { run: 'true' } } };

/** Triggers over the real engine, on a clock that stands still until a test moves it. Times are in 2026, in UTC. */
export async function openTriggers() {
  const world = await openRuns();
  const { core, db } = world;
  const setClock = (time: string) => vi.setSystemTime(`2026-${time}Z`);
  beforeEach(() => void setClock('06-01T00:00:30'));
  afterEach(() => void vi.useRealTimers());

  /** Passes for as long as they ask for another at once. */
  async function pass(id: string) {
    for (let again = true; again; ) {
      again = false;
      const ring = (_: string, rung: string, at?: Date) => (again ||= rung === id && !at);
      await transact(core, (change) => advanceTrigger({ ...change, ring }, core.keys, id));
    }
  }

  async function team(pipeline: object = FLOW, group = {}) {
    const own = await world.team(group);
    const { project, projectId } = own;
    const apply = (kind: string, name: string, spec: object) => world.apply(project, manifest(kind, name, spec));
    await apply('Pipeline', 'flow', pipeline);

    /** What workers would do now, short of running anything. */
    async function settle(time?: string) {
      if (time) setClock(time);
      for (const { id } of await db.pipeline.findMany({ where: { projectId, isChecked: false } }))
        await transact(core, (change) => checkPipeline(change, id));
      for (const { id } of await db.trigger.findMany({ where: { projectId } })) await pass(id);
    }
    const read = (name = 't') => db.trigger.findUnique({ where: { projectId_name: { projectId, name } } });
    const firings = (name = 't') =>
      db.firing.findMany({ where: { trigger: { projectId, name } }, include: { run: true }, orderBy: { id: 'asc' } });
    const live = () => db.run.findMany({ where: { projectId, finishedAt: null }, orderBy: { logicalTime: 'asc' } });

    return {
      ...own,
      apply,
      settle,
      read,
      firings,
      live,
      async trigger(spec: object, name = 't') {
        const [applied] = await apply('Trigger', name, { pipeline: 'flow', ...spec });
        await settle();
        return applied;
      },
      act: (deed, name = 't', ...rest) => world.change((change) => deed(change, { project, name }, ...rest)),
      /** Each firing as "01:00 SKIPPED OVERLAP". */
      story: async (name = 't') =>
        (await firings(name)).map(({ logicalTime, state, reason }) =>
          [logicalTime.toISOString().slice(11, 16), state, reason ?? ''].join(' ').trim(),
        ),
      async progress(name = 't') {
        const trigger = await read(name);
        return progressOf(trigger, await findTallies(db, [trigger.id]));
      },
      /** Ends the runs that are live, and lets the triggers take their next step. */
      async finish(act?) {
        const executed = [];
        for (const { id } of await live()) executed.push(...(await own.drive(id, act)).executed);
        await settle();
        return executed;
      },
    };
  }
  return { ...world, team, pass, setClock };
}
