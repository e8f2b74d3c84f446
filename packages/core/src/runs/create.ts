import type { Prisma, StepOption } from '@slipway/db';
import { type Env, toSeconds } from '@slipway/specs';
import { ancestorsIn, childrenIn, inOrder, nodesOf, suppliersOf } from '@slipway/specs/pipelines';
import type { ProjectWithGroup } from '../access/open.ts';
import type { UserChange } from '../change.ts';
import { newId } from '../ids.ts';
import type { Definition } from '../pipelines/definition.ts';
import { AT_ONCE, after, type RunHead, type RunTerms, type StepPlan, WHOLE, WITHOUT_SPEC } from './run.ts';

export interface Choice {
  option: StepOption;
  /** For a pin. */
  reusedFromId?: string;
}

export interface NewRun extends Pick<RunHead, 'logicalTime' | 'hasOwnTime' | 'readsCache'> {
  params: Record<string, unknown>;
  env: Env;
  redoesId?: bigint | null | undefined;
  parentId?: string | undefined;
  callerId?: string;
  depth?: number;
  /** By step. */
  choices?: Map<string, Choice>;
  /** The steps that a resume starts from. */
  from?: string[] | 'the end';
}

/** Writes a run with a row for each step. Those without parents are due at once. */
export async function createRun(
  change: UserChange,
  project: ProjectWithGroup,
  { spec, ...definition }: Definition,
  { choices, from = [], params, depth = 0, ...rest }: NewRun,
): Promise<RunHead> {
  const { db } = change;
  const { outputs, exitTimeout, notifications } = spec;
  const isPartial = [...(choices?.values() ?? [])].some(({ option }) => option === 'SKIP');
  const terms: RunTerms = { params: spec.params, outputs, exitTimeout, notifications, isPartial };
  const run = await db.run.create({
    data: {
      id: newId('run'),
      projectId: project.id,
      ...definition,
      ...rest,
      depth,
      chain: change.actor.chain,
      spec: JSON.stringify(spec),
      terms: terms as Prisma.InputJsonObject,
      params: params as Prisma.InputJsonObject,
      state: 'RUNNING',
      deadline: after(new Date(), toSeconds(spec.timeout)),
      createdById: change.actor.id,
    },
    omit: WITHOUT_SPEC,
  });
  const nodes = inOrder(nodesOf(spec));
  const children = childrenIn(nodes);
  const upstream = from === 'the end' ? new Set(children.keys()) : ancestorsIn(nodes, from);
  const data = nodes.map(({ name, spec: step, isHandler, parents }, position) => {
    const list = Array.isArray(step.forEach) ? step.forEach : undefined;
    const plan: StepPlan = {
      // A list that is written out goes to `item`, which the step's items do not read.
      spec: list ? { ...step, forEach: [] } : step,
      parents,
      suppliers: suppliersOf(step),
      children: (children.get(name) ?? []).filter((child) => child.isHandler === isHandler).map((child) => child.name),
      keepsCode: upstream.has(name),
    };
    const waitsFor = parents.filter((parent) => Object.hasOwn(spec.onExit, parent) === isHandler).length;
    return {
      id: newId('step'),
      runId: run.id,
      name,
      index: WHOLE,
      position,
      isHandler,
      plan: plan as unknown as Prisma.InputJsonObject,
      item: list && JSON.stringify(list),
      waitsFor,
      dueAt: waitsFor === 0 && !isHandler ? AT_ONCE : null,
      state: 'PENDING' as const,
      ...choices?.get(name),
    };
  });
  await db.step.createMany({ data });
  change.ring('run', run.id);
  change.announce({ kind: 'RUN', projectId: project.id, id: run.id });
  return run;
}
