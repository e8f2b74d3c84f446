import './runs.ts';
import { openProject } from '@slipway/core/access/open';
import { getExperiment, listExperiments, setExperimentDeleted } from '@slipway/core/experiments/experiments';
import { changeRun, NAME_TAG, openExperimentRun, setRunsDeleted } from '@slipway/core/experiments/runs';
import { keysOf } from '@slipway/core/experiments/search-runs';
import { textSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation, returning } from '../graphql/define.ts';
import { toProject } from '../graphql/guard.ts';
import { ExperimentRunType, ExperimentType, ProjectType } from '../graphql/refs.ts';
import { dateOf, KeyValueType, keyValuesOf } from './values.ts';

const NOTE_TAG = 'mlflow.note.content';

implement(ExperimentType, "A named set of experiment runs. MLflow's client makes them.", toProject, (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  name: t.exposeString('name', doc('Unique in its project. It may hold any character.')),
  mlflowId: t.string({ ...doc("Its id to MLflow's client."), resolve: ({ number }) => String(number) }),
  tags: t.field({ type: [KeyValueType], ...doc('By key.'), resolve: ({ tags }) => keyValuesOf(tags) }),
  runCount: t.int({
    ...doc('Without those that were deleted.'),
    resolve: async ({ id }, _, { load }) => (await load.runTotals(id))[0]?.count ?? 0,
  }),
  lastRunAt: t.field({
    type: 'DateTime',
    ...nullable('When its newest run started.'),
    resolve: async ({ id }, _, { load }) => dateOf((await load.runTotals(id))[0]?.newest ?? null),
  }),
  metricKeys: t.stringList({
    ...doc('Those that any of its runs has.'),
    resolve: ({ id }, _, { db }) => keysOf(db, id, 'metrics'),
  }),
  paramKeys: t.stringList({
    ...doc('Those of its newest 1,000 runs.'),
    resolve: ({ id }, _, { db }) => keysOf(db, id, 'params'),
  }),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  deletedAt: t.expose('deletedAt', { type: 'DateTime', ...nullable('It can be restored for 30 days from then.') }),
}));

const ExperimentConnection = connectionOf(ExperimentType);

builder.objectFields(ProjectType, (t) => ({
  trackingUri: t.string({
    ...doc("For MLflow's client."),
    resolve: ({ name }, _, { services }) => `${services.addresses.publicUrl}/mlflow/${name}`,
  }),
  experiment: t.field({
    type: ExperimentType,
    description: 'One experiment.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: (project, { name }, { db }) => getExperiment(db, project, name),
  }),
  experiments: t.field({
    type: ExperimentConnection,
    description: 'Its experiments.',
    args: { ...listArgs(t.arg), deleted: t.arg.boolean(doc('Those that were deleted, in place of the others.')) },
    resolve: ({ id }, args, context) => listExperiments(context, id, args),
  }),
}));

for (const verb of ['delete', 'restore'] as const) {
  const isDeleted = verb === 'delete';
  const terms = isDeleted ? 'That can be undone for 30 days.' : 'That can be done for 30 days after the deletion.';
  const does = isDeleted ? 'Deletes' : 'Restores';

  mutation(`${verb}Experiment`, {
    description: `${does} an experiment with its runs. ${terms}`,
    access: 'user',
    input: (t) => ({
      project: t.string(required("The project's name.")),
      name: t.string(required("The experiment's name.")),
    }),
    resolve: (input, context) =>
      context.change(async (change) => {
        const project = await openProject(change, input.project, 'write');
        await setExperimentDeleted(change, project, await getExperiment(change.db, project, input.name), isDeleted);
        return input.name;
      }),
    payload: isDeleted
      ? deleted('name')
      : (t) => ({ name: t.string({ ...doc('The name of what was restored.'), resolve: (name) => name }) }),
  });

  mutation(`${verb}ExperimentRuns`, {
    description: `${does} experiment runs. ${terms}`,
    access: 'user',
    input: (t) => ({ project: t.string(required("The project's name.")), ids: t.idList(required('At most 200.')) }),
    resolve: (input, context) =>
      context.change(async (change) => {
        const ids = validate(z.array(z.string()).max(200), input.ids, 'ids');
        await setRunsDeleted(change, await openProject(change, input.project, 'write'), ids, isDeleted);
        return ids;
      }),
    payload: (t) => ({ ids: t.idList({ ...doc('Their ids.'), resolve: (ids) => ids }) }),
  });
}

mutation('updateExperimentRun', {
  description: 'Renames an experiment run, or changes its note.',
  access: 'user',
  input: (t) => ({
    id: t.id(required('Its id.')),
    name: t.string(doc('Its new name.')),
    note: t.string(doc(`Markdown, kept in the tag \`${NOTE_TAG}\`.`)),
  }),
  resolve: ({ id, name, note }, context) =>
    context.change(async (change) => {
      const { project } = await openExperimentRun(change, id, 'write');
      const tags = {
        ...(name != null && { [NAME_TAG]: validate(textSchema(250).trim().min(1), name, 'name') }),
        ...(note != null && { [NOTE_TAG]: validate(textSchema(8000), note, 'note') }),
      };
      await changeRun({ ...change, project }, id, { tags });
      await change.audit({ action: 'update', kind: 'ExperimentRun', name: id, project: project.name, after: tags });
      change.announce({ kind: 'EXPERIMENT', projectId: project.id, id });
      return openExperimentRun(change, id, 'read');
    }),
  payload: returning('experimentRun', ExperimentRunType, 'The run.'),
});
