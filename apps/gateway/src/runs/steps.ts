import { listItems, openStep, type Standing, standingOf } from '@slipway/core/runs/queries';
import { planOf, type StepPlan, stepKey, WHOLE } from '@slipway/core/runs/run';
import type { Step, StepOrigin, StepOutput } from '@slipway/db';
import { kindOf } from '@slipway/specs/pipelines';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, pageArgs } from '../graphql/connection.ts';
import { implement, valueType } from '../graphql/define.ts';
import { openTo, toProjectOf } from '../graphql/guard.ts';
import type { Loaders } from '../graphql/loaders.ts';
import { RunType, StepType, TreeType, WorkloadType } from '../graphql/refs.ts';
import { StepKindType } from '../pipelines/schema.ts';
import { MESSAGE } from '../workloads/schema.ts';

const StepStateType = builder.enumType('StepState', {
  description: 'Where a step is in its life.',
  values: enumValues<Standing['state']>({
    PENDING: 'Its turn has not come.',
    WAITING: 'For quota, for its next retry, or for an approval.',
    STARTING: 'Its files and environment are being prepared.',
    RUNNING: 'It is executing.',
    STOPPING: 'Asked to end, and not gone yet.',
    SUCCEEDED: 'It has results. `origin` says from where.',
    FAILED: '`reason` and `message` say why.',
    SKIPPED: 'It did not execute and has no results. `reason` says why.',
    CANCELLED: 'Its run was ended.',
  }),
});

const StepOriginType = builder.enumType('StepOrigin', {
  description: "Where a step's results are from. With any but EXECUTED, its side effects did not happen in this run.",
  values: enumValues<StepOrigin>({
    EXECUTED: 'This run made them. For a fan-out, at least some.',
    CACHED: 'The cache.',
    RESUMED: 'The run that this one resumes.',
    PINNED: 'The run that it was pinned to.',
  }),
});

const StepOutputType = valueType<StepOutput>('StepOutput', 'A file, a folder or a value that a step gives.', (t) => ({
  name: t.exposeString('name', doc('As in `<step>.<name>`.')),
  uri: t.string({
    ...nullable('For use as an input or a model.'),
    resolve: ({ stepId, name, treeId }) => treeId && `steps:/${stepId}/${name}`,
  }),
  isFolder: t.exposeBoolean('isFolder', doc("False if it is the tree's one file.")),
  tree: t.field({
    type: TreeType,
    ...nullable('Its files. Null for a value of a built-in step.'),
    resolve: ({ treeId }, _, { load }) => (treeId ? load.tree(treeId) : null),
  }),
  json: t.exposeString(
    'json',
    nullable('Its text, if expressions can read it. For a fan-out, the list of those of its items.'),
  ),
}));

async function planFor(step: Step, load: Loaders): Promise<StepPlan> {
  return planOf(
    step.index === WHOLE ? step : ((await load.namedStep(JSON.stringify([step.runId, step.name])))[0] ?? step),
  );
}

async function standing(step: Step, load: Loaders): Promise<Standing> {
  return standingOf(step, step.state === 'RUNNING' ? (await load.stepWorkload(step.id))[0] : undefined);
}

export const StepConnection = connectionOf(StepType);

implement(
  StepType,
  'A step of a run, or one item of a step that fans out.',
  toProjectOf(async ({ runId }, load) => (await load.run(runId)).projectId),
  (t) => ({
    id: t.exposeID('id', doc('Unique on the platform.')),
    name: t.exposeString('name', doc('Items have that of their step.')),
    run: t.field({ type: RunType, ...doc('Its run.'), resolve: ({ runId }, _, { load }) => load.run(runId) }),
    kind: t.field({
      type: StepKindType,
      ...doc('What it does.'),
      resolve: async (step, _, { load }) => kindOf((await planFor(step, load)).spec),
    }),
    needs: t.stringList({
      ...doc('The steps that it waits for.'),
      resolve: async (step, _, { load }) => (await planFor(step, load)).parents,
    }),
    isExitHandler: t.exposeBoolean('isHandler', doc('Whether it runs after the others, however those ended.')),
    fansOut: t.boolean({
      ...doc('Whether it has items, or will.'),
      resolve: (step) => step.index === WHOLE && planOf(step).spec.forEach !== undefined,
    }),
    state: t.field({
      type: StepStateType,
      ...doc('Where it is in its life.'),
      resolve: async (step, _, { load }) => (await standing(step, load)).state,
    }),
    reason: t.string({
      ...nullable('Why, as a code such as APPROVAL, CONDITION or EXIT_CODE.'),
      resolve: async (step, _, { load }) => (await standing(step, load)).reason,
    }),
    message: t.string({
      ...nullable(MESSAGE),
      resolve: async (step, _, { load }) => (await standing(step, load)).message,
    }),
    origin: t.expose('origin', {
      type: StepOriginType,
      ...nullable('Null until that is decided, and if it is skipped.'),
    }),
    reused: t.boolean({
      ...doc("Whether it has another run's results."),
      resolve: ({ origin }) => origin !== null && origin !== 'EXECUTED',
    }),
    reusedFrom: t.field({
      type: StepType,
      ...nullable('The step that made them, unless its run was deleted.'),
      resolve: ({ origin, reusedFromId }, _, { load }) => (origin && reusedFromId ? load.step(reusedFromId) : null),
    }),
    cacheMiss: t.exposeStringList(
      'cacheMiss',
      doc('Why the cache did not serve it, such as which parts of its key changed. For a fan-out, its items.'),
    ),
    outputs: t.field({
      type: [StepOutputType],
      ...doc('By name, once it has ended.'),
      resolve: ({ id }, _, { load }) => load.stepOutputs(id),
    }),
    workload: t.field({
      type: WorkloadType,
      ...nullable('The log and attempts of a command that executed.'),
      resolve: async ({ id }, _, { load }) => (await load.stepWorkload(id))[0],
    }),
    calledRun: t.field({
      type: RunType,
      ...nullable('The run of the pipeline that it called.'),
      resolve: async ({ id }, _, { load }) => (await load.calledRun(id))[0],
    }),
    index: t.int({
      ...nullable("An item's place in its list, from 0."),
      resolve: ({ index }) => (index === WHOLE ? null : index),
    }),
    item: t.string({
      ...nullable("An item's value, as JSON."),
      resolve: ({ index, item }) => (index === WHOLE ? null : item),
    }),
    itemCount: t.exposeInt('itemCount', nullable('How many items a fan-out has, once that is known.')),
    itemsDone: t.exposeInt('itemsDone', doc('How many of them have ended.')),
    items: t.field({
      type: StepConnection,
      description: "A fan-out's items, in order.",
      args: { ...pageArgs(t.arg), failed: t.arg.boolean(doc('Only those that failed.')) },
      resolve: (step, args, context) => listItems(context, step, args),
    }),
    itemAt: t.field({
      type: StepType,
      ...nullable("One of a fan-out's items."),
      args: { index: t.arg.int(required('Its place, from 0.')) },
      resolve: ({ runId, name }, { index }, { db }) =>
        index < 0 ? null : db.step.findUnique({ where: stepKey(runId, name, index) }),
    }),
    startedAt: t.expose('startedAt', { type: 'DateTime', ...nullable('When its turn came, if it executed.') }),
    finishedAt: t.expose('finishedAt', { type: 'DateTime', ...nullable('When it ended.') }),
  }),
);

builder.queryField('step', (t) =>
  t.field({
    ...openTo('user'),
    type: StepType,
    description: 'One step or item.',
    args: { id: t.arg.id(required('Its id.')) },
    resolve: (_, { id }, context) => openStep(context, id, 'read'),
  }),
);
