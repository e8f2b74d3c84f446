import { cancelRun, decideStep, deleteRun } from '@slipway/core/runs/control';
import { previewRun, startRun } from '@slipway/core/runs/start';
import { UNCERTAIN } from '@slipway/core/runs/steps';
import type { Step } from '@slipway/db';
import { builder, doc, enumValues, nullable, required, type Types } from '../graphql/builder.ts';
import { deleted, mutation, returning, valueType } from '../graphql/define.ts';
import { RunType, StepType } from '../graphql/refs.ts';

const PinInput = builder.inputType('PinInput', {
  description: "A step that takes an earlier run's results.",
  fields: (t) => ({
    step: t.string(required('Its name.')),
    run: t.id(doc('Unless given, the run that is resumed, or else the newest in which the step succeeded.')),
  }),
});

function runInput(t: PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>) {
  return {
    project: t.string(required("The project's name.")),
    pipeline: t.string(doc("The pipeline's name. A resume needs none.")),
    revision: t.int(doc('The newest unless given.')),
    spec: t.field({ type: 'JSON', ...doc("A Pipeline manifest's spec, to run without registering it.") }),
    sourceTreeId: t.id(doc("That spec's source, from `createTree`.")),
    params: t.field({ type: 'JSON', ...doc('Values by name. Text is read as the type of its parameter.') }),
    env: t.field({ type: 'JSON', ...doc("Variables for each command, over its own, as in a manifest's `env`.") }),
    time: t.string(doc('The logical time, in ISO 8601; now unless given.')),
    readCache: t.boolean(doc('With false, cached steps execute too, and replace their entries.')),
    resume: t.id(doc('A run that has ended, whose parameters, time and unchanged results this one takes.')),
    from: t.stringList(
      doc('For a resume: forces these steps, and keeps those before them even if their code changed.'),
    ),
    restart: t.boolean(doc('For a resume: forces every step.')),
    upTo: t.stringList(doc('Skips all but these steps and those before them.')),
    force: t.stringList(doc('Steps that execute whatever could be reused.')),
    skip: t.stringList(doc('Steps that do not execute, and have no results.')),
    pin: t.field({ type: [PinInput], ...doc("Steps that do not execute, and have an earlier run's results.") }),
  };
}

mutation('startRun', {
  description: 'Starts a run of a pipeline, or resumes one.',
  access: 'user',
  input: runInput,
  resolve: (input, context) => context.change((change) => startRun(change, input)),
  payload: returning('run', RunType, 'The new run.'),
});

const outlooks = {
  EXECUTE: 'It executes, if those before it succeed.',
  MAYBE: 'That depends on results which are not there yet.',
  CACHED: 'The cache serves it.',
  RESUMED: 'It has the results of the run that is resumed.',
  PINNED: 'It has the results that it is pinned to.',
  SKIP: 'It is skipped.',
  FAIL: 'It cannot start.',
};

function outlookOf({ state, origin, reason }: Step): keyof typeof outlooks {
  if (state !== 'SUCCEEDED') return state === 'FAILED' ? 'FAIL' : 'SKIP';
  if (origin && origin !== 'EXECUTED') return origin;
  return reason === UNCERTAIN ? 'MAYBE' : 'EXECUTE';
}

const Outlook = builder.enumType('StepOutlook', {
  description: 'What a run would do with a step.',
  values: enumValues(outlooks),
});

const PreviewedStep = valueType<Step>('PreviewedStep', 'A step of a run that was not started.', (t) => ({
  name: t.exposeString('name', doc('Its name.')),
  outlook: t.field({ type: Outlook, ...doc('What would become of it.'), resolve: outlookOf }),
  message: t.string({
    ...nullable('Why.'),
    resolve: ({ message, cacheMiss }) => message ?? (cacheMiss.join(', ') || null),
  }),
}));

mutation('previewRun', {
  description: 'Tells which steps `startRun` would execute, and changes nothing.',
  access: 'user',
  input: runInput,
  resolve: (input, { services, actor }) => previewRun(services.core, actor, input),
  payload: (t) => ({
    steps: t.field({ type: [PreviewedStep], ...doc('Each after those that it needs.'), resolve: (steps) => steps }),
  }),
});

mutation('cancelRun', {
  description: "Ends a run's steps. Its exit handlers still run, unless it is cancelled again while they do.",
  access: 'user',
  input: (t) => ({ id: t.id(required("The run's id.")) }),
  resolve: ({ id }, context) => context.change((change) => cancelRun(change, id)),
  payload: returning('run', RunType, 'The run, which may still be STOPPING.'),
});

mutation('decideStep', {
  description: 'Approves or rejects a step that waits for that. A rejected one fails.',
  access: 'user',
  input: (t) => ({
    id: t.id(required("The step's id.")),
    approve: t.boolean(required('False rejects it.')),
    comment: t.string(doc("Kept in the step's message.")),
  }),
  resolve: ({ id, approve, comment }, context) =>
    context.change((change) => decideStep(change, id, approve, comment)).then(() => context.load.step(id)),
  payload: returning('step', StepType, 'The step.'),
});

mutation('deleteRun', {
  description: 'Deletes a run that has ended and made no model version, with its logs, outputs and the runs it called.',
  access: 'user',
  input: (t) => ({ id: t.id(required("The run's id.")) }),
  resolve: ({ id }, context) => context.change((change) => deleteRun(change, id)).then(() => id),
  payload: deleted('id'),
});
