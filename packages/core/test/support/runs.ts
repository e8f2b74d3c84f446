import { Readable } from 'node:stream';
import { admitWaiting } from '../../src/admission/admit.ts';
import { findLostBlobs, storeBlob } from '../../src/artifacts/blobs.ts';
import { createTree } from '../../src/artifacts/trees.ts';
import { transact } from '../../src/change.ts';
import { advanceRun } from '../../src/runs/advance.ts';
import { labelOf } from '../../src/runs/run.ts';
import { startRun } from '../../src/runs/start.ts';
import { endAttempt } from '../../src/workloads/lifecycle.ts';
import { planFor, recordOutputs } from '../../src/workloads/runner-calls.ts';
import { openWorld } from './world.ts';

/** An expression, without the test's own templates taking it for theirs. */
export const expr = (text: string) => `\${{ ${text} }}`;

export const openRuns = async () => runsIn(await openWorld());

/** The real engine, admission and storage, with a function in place of each command. */
export function runsIn(world) {
  const { core, db } = world;
  const means = { keys: core.keys, findLost: (digests) => findLostBlobs(core, digests) };
  const advance = (id: string, through = core) => transact(through, (change) => advanceRun(change, id, means));
  const store = (projectId: string, files: object, holder = world.actor.id) =>
    Promise.all(
      Object.entries(files).map(async ([path, content]) => {
        const text = typeof content === 'string' ? content : JSON.stringify(content);
        return { path, digest: (await storeBlob(core, projectId, Readable.from([Buffer.from(text)]), holder)).digest };
      }),
    );

  async function stepsOf(runId: string) {
    const rows = await db.step.findMany({ where: { runId }, include: { outputs: true } });
    return Object.fromEntries(rows.map((row) => [labelOf(row), row]));
  }

  async function team(group = {}) {
    const { name: project, groupId } = await world.team(group);
    const { id: projectId } = await db.project.findUnique({ where: { name: project } });
    const start = (request: object) =>
      world.change((change) => startRun(change, { project, pipeline: 'flow', ...request }));

    /** `act` returns a step's outputs, throws to fail it, or returns 'hang' to leave it running. */
    async function drive(id: string, act = (_step: string, _plan: object) => ({})) {
      const executed = [];
      const hanging = new Set();
      for (let isMoving = true; isMoving; ) {
        const live = { projectId, finishedAt: null };
        while (await db.step.count({ where: { run: live, dueAt: { lte: new Date() } } })) {
          for (const run of await db.run.findMany({ where: live })) await advance(run.id);
        }
        await advance(id);
        await admitWaiting(core, groupId);
        const attempts = await db.attempt.findMany({
          where: { finishedAt: null, workload: { projectId, kind: 'STEP' } },
          include: { workload: true },
        });
        const ready = attempts.filter(({ id, workload }) => !hanging.has(id) || workload.state === 'STOPPING');
        isMoving = ready.length > 0;
        for (const runner of ready) {
          let ending = { state: 'CANCELLED', reason: 'CANCELLED', message: runner.workload.message };
          if (runner.workload.state !== 'STOPPING') {
            const step = runner.workload.name.split('/')[1];
            executed.push(step);
            const plan = await planFor(core, runner);
            const outputs = await Promise.try(act, step, plan).catch((error) => error);
            if (outputs === 'hang' && hanging.add(runner.id)) continue;
            const failed = outputs instanceof Error;
            if (!failed) await recordOutputs(core, runner, { files: await store(projectId, outputs ?? {}, runner.id) });
            ending = failed
              ? { state: 'FAILED', reason: 'EXIT_CODE', message: outputs.message }
              : { state: 'SUCCEEDED', reason: 'COMPLETED', message: null };
          }
          await transact(core, (change) => endAttempt(change, runner.workload, runner, ending));
        }
      }
      return { ...(await db.run.findUnique({ where: { id } })), steps: await stepsOf(id), executed: executed.sort() };
    }

    return {
      project,
      projectId,
      groupId,
      start,
      drive,
      run: async (request: object, act?) => drive((await start(request)).id, act),
      async source(files: object) {
        const refs = await store(projectId, files);
        return (await world.change((change) => createTree(change, project, refs))).id;
      },
    };
  }
  return { ...world, means, advance, stepsOf, team };
}

export function fail(message = 'It broke.'): never {
  throw new Error(message);
}

/** Each step's state, or for one that did not execute, why not. */
export const outcomes = ({ steps }) =>
  Object.fromEntries(
    Object.entries(steps).map(([name, { state, origin, reason }]) => [
      name,
      state === 'SUCCEEDED' ? origin : `${state} ${reason}`,
    ]),
  );
