/** A step that is a run of another pipeline. */
import { badInput } from '@slipway/specs';
import { bindParams, fillJson, outputRefOf } from '@slipway/specs/pipelines';
import { definitionOf } from '../../pipelines/definition.ts';
import { getPipeline, getRevision } from '../../pipelines/queries.ts';
import { createRun } from '../create.ts';
import { commonOrigin, makerOf } from '../finish.ts';
import { haltRun } from '../halt.ts';
import { resolveInputs } from '../inputs.ts';
import { lockRun, RunPass } from '../pass.ts';
import { envOf, type RunHead, termsOf, WHOLE, WITHOUT_SPEC } from '../run.ts';
import type { StepDriver } from './kind.ts';

const MAX_DEPTH = 8;

async function exportOutputs({ db }: RunPass, child: RunHead, stepId: string): Promise<void> {
  for (const [name, source] of Object.entries(termsOf(child).outputs)) {
    const ref = outputRefOf(source);
    const output = await db.stepOutput.findFirst({
      where: {
        name: { in: [`${ref?.output}`, `${ref?.output}.json`] },
        step: { runId: child.id, name: ref?.step, index: WHOLE },
      },
      orderBy: { name: 'asc' },
    });
    const emptyFanOut = { runId: child.id, name: ref?.step, index: WHOLE, itemCount: 0 };
    const given = output ?? ((await db.step.count({ where: emptyFanOut })) > 0 && { isFolder: true, json: '[]' });
    if (given) await db.stepOutput.create({ data: { ...given, stepId, name } });
  }
}

export const call: StepDriver = {
  async prepare(pass, turn, scope) {
    const { db, run } = pass;
    const { step, plan } = turn;
    if (run.depth >= MAX_DEPTH)
      throw badInput('pipeline', `pipelines may call each other ${MAX_DEPTH} deep. Does one call itself?`);
    const pipeline = await getPipeline(db, run.projectId, plan.spec.pipeline ?? '');
    const revision = await getRevision(db, pipeline);
    const definition = definitionOf(pipeline.name, revision);
    const given = fillJson(plan.spec.params ?? {}, scope, 'params');
    const inputs = await resolveInputs(pass, turn, scope);
    const params = bindParams(definition.spec.params, {
      ...given,
      ...Object.fromEntries([...inputs].map(([name, { uri }]) => [name, uri])),
    });
    return {
      parts: {},
      resumesWithin: true,
      async start(earlier) {
        const { user, project } = await pass.owner();
        const parent =
          earlier &&
          (await db.run.findUnique({
            where: { callerId: makerOf(earlier), name: pipeline.name },
            select: { id: true },
          }));
        const { logicalTime, hasOwnTime } = run;
        const readsCache = run.readsCache && step.option !== 'FORCE';
        await createRun(user, project, definition, {
          params,
          env: envOf(run),
          logicalTime,
          hasOwnTime,
          readsCache,
          parentId: parent?.id,
          callerId: step.id,
          depth: run.depth + 1,
          from: plan.keepsCode ? 'the end' : [],
        });
        return {};
      },
    };
  },

  async follow(pass, { step }, stop) {
    const { db } = pass;
    const child = await db.run.findUniqueOrThrow({ where: { callerId: step.id }, omit: WITHOUT_SPEC });
    if (!child.finishedAt) {
      const locked = stop && (await lockRun(db, child.id));
      // Its exit handlers are left to their own deadline.
      if (locked && !locked.isExiting) await haltRun(new RunPass(pass.change, locked, pass.means), stop);
      return {};
    }
    if (child.state !== 'SUCCEEDED')
      return stop ?? { state: 'FAILED', reason: 'RUN_FAILED', message: `${child.id}: ${child.message}` };
    await exportOutputs(pass, child, step.id);
    const where = { runId: child.id, index: WHOLE, isHandler: false, state: 'SUCCEEDED' } as const;
    const origin = commonOrigin(await db.step.findMany({ where, select: { origin: true } }));
    return { state: 'SUCCEEDED', origin, isFresh: origin === 'EXECUTED' };
  },
};
