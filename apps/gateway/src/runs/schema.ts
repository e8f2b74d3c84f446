import { setTimeout as delay } from 'node:timers/promises';
import { pipelineSpecOf } from '@slipway/core/pipelines/definition';
import { pipelineManifest } from '@slipway/core/pipelines/queries';
import { listRuns, openRun } from '@slipway/core/runs/queries';
import { envOf, type RunHead } from '@slipway/core/runs/run';
import type { RunState } from '@slipway/db';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { implement } from '../graphql/define.ts';
import { openTo, toProject } from '../graphql/guard.ts';
import { live } from '../graphql/live.ts';
import { PipelineType, ProjectType, RunType, StepType, TreeType, UserRefType } from '../graphql/refs.ts';
import { ParameterType, parametersOf } from '../pipelines/schema.ts';
import { EnvVarType, listEnv } from '../secrets/env.ts';
import { MESSAGE } from '../workloads/schema.ts';

/** A busy run changes hundreds of times a second, and each answer may hold all of its steps: the more, the longer the rest. */
const REST = { leastMs: 250, mostMs: 1000, timesTheWork: 40 };

const RunStateType = builder.enumType('RunState', {
  description: 'Where a run is in its life.',
  values: enumValues<RunState>({
    RUNNING: 'Its steps or its exit handlers have not all ended.',
    STOPPING: 'It was cancelled or took too long, and its steps are being ended.',
    SUCCEEDED: 'No step failed.',
    FAILED: 'A step failed, or it took too long.',
    CANCELLED: 'Ended on request.',
  }),
});

implement(RunType, 'One execution of a pipeline.', toProject, (t) => ({
  id: t.exposeID('id', doc('Unique on the platform.')),
  name: t.exposeString('name', doc("Its pipeline's.")),
  project: t.field({
    type: ProjectType,
    ...doc('Where it belongs.'),
    resolve: (run, _, { load }) => load.project(run.projectId),
  }),
  pipeline: t.field({
    type: PipelineType,
    ...nullable('Null if that was never registered, or has been deleted.'),
    resolve: ({ pipelineId }, _, { load }) => (pipelineId ? load.pipeline(pipelineId) : null),
  }),
  revision: t.exposeInt('revision', nullable("The number of the pipeline's revision.")),
  state: t.expose('state', { type: RunStateType, ...doc('Where it is in its life.') }),
  reason: t.exposeString('reason', nullable('STEP_FAILED, TIMEOUT or CANCELLED, once it is known not to succeed.')),
  message: t.exposeString('message', nullable(MESSAGE)),
  params: t.expose('params', { type: 'JSON', ...doc("Each parameter's value, by name.") }),
  parameters: t.field({
    type: [ParameterType],
    ...doc('What those are.'),
    resolve: async ({ id }, _, { load }) => parametersOf(pipelineSpecOf(await load.runSpec(id))),
  }),
  env: t.field({
    type: [EnvVarType],
    ...doc("Variables for each of its commands, over the command's own."),
    resolve: (run) => listEnv(envOf(run)),
  }),
  logicalTime: t.expose('logicalTime', { type: 'DateTime', ...doc('The moment that it runs as of.') }),
  steps: t.field({
    type: [StepType],
    ...doc('Each after those that it needs, and the exit handlers last.'),
    resolve: ({ id }, _, { load }) => load.steps(id),
  }),
  step: t.field({
    type: StepType,
    ...nullable('One step, if the run has one of that name.'),
    args: { name: t.arg.string(required('Its name.')) },
    resolve: async ({ id }, { name }, { load }) => (await load.namedStep(JSON.stringify([id, name])))[0],
  }),
  source: t.field({
    type: TreeType,
    ...nullable('Its code.'),
    resolve: ({ sourceTreeId }, _, { load }) => (sourceTreeId ? load.tree(sourceTreeId) : null),
  }),
  parent: t.field({
    type: RunType,
    ...nullable('The run that it resumes.'),
    resolve: ({ parentId }, _, { load }) => (parentId ? load.run(parentId) : null),
  }),
  caller: t.field({
    type: StepType,
    ...nullable('The step of another run that it is.'),
    resolve: ({ callerId }, _, { load }) => (callerId ? load.step(callerId) : null),
  }),
  manifest: t.field({
    type: 'JSON',
    description: 'The pipeline as it ran.',
    resolve: async ({ id, name, projectId }, _, { load }) =>
      pipelineManifest(name, await load.runSpec(id), (await load.project(projectId)).name),
  }),
  createdBy: t.field({
    type: UserRefType,
    ...doc('Who started it. Its steps act as them.'),
    resolve: (run, _, { load }) => load.user(run.createdById),
  }),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it started.') }),
  finishedAt: t.expose('finishedAt', { type: 'DateTime', ...nullable('When it ended.') }),
}));

const RunConnection = connectionOf(RunType);

builder.objectField(ProjectType, 'runs', (t) =>
  t.field({
    type: RunConnection,
    description: 'The runs of its pipelines, registered or not.',
    args: {
      ...listArgs(t.arg),
      pipeline: t.arg.string(doc('Only those of the pipeline with this name.')),
      states: t.arg({ type: [RunStateType], ...doc('Only those in one of these states.') }),
      createdBy: t.arg.string(doc('Only those started by this username.')),
      trigger: t.arg.string(doc('Only those started by the trigger with this name.')),
    },
    resolve: ({ id }, args, context) => listRuns(context, id, args),
  }),
);

builder.queryField('run', (t) =>
  t.field({
    ...openTo('user'),
    type: RunType,
    description: 'One run.',
    args: { id: t.arg.id(required('Its id.')) },
    resolve: (_, { id }, context) => openRun(context, id, 'read'),
  }),
);

builder.subscriptionField('run', (t) =>
  t.field({
    ...openTo('user'),
    type: RunType,
    description: 'A run at once, then as it and its steps change. It ends when the run has.',
    args: { id: t.arg.id(required('Its id.')) },
    subscribe(_, { id }, context) {
      const open = (): Promise<RunHead> => openRun(context, id, 'read');
      const ended = new AbortController();
      return live(context, {
        open,
        wanted(event) {
          if (event.kind === 'RUN_ENDED' && event.id === id) ended.abort();
          return event.kind === 'RUN' && event.id === id;
        },
        async *send(): AsyncGenerator<RunHead, boolean> {
          const started = performance.now();
          const run = await open();
          yield run;
          const rest = Math.min(Math.max(REST.leastMs, (performance.now() - started) * REST.timesTheWork), REST.mostMs);
          return run.finishedAt !== null || delay(rest, false, ended).catch(() => false);
        },
      });
    },
    resolve: (run) => run,
  }),
);
