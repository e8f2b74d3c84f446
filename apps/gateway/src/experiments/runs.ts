import { namesOf } from '@slipway/core/errors';
import { openExperimentRun } from '@slipway/core/experiments/runs';
import { listExperimentRuns } from '@slipway/core/experiments/search-runs';
import { textsOf } from '@slipway/core/experiments/tracker';
import { runtimesFor } from '@slipway/core/runtimes/runtimes';
import type { ExperimentRunState, LoggedModel, LoggedModelState, RunDataset } from '@slipway/db';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, searchArgs } from '../graphql/connection.ts';
import { implement, valueType } from '../graphql/define.ts';
import { openTo, toProject } from '../graphql/guard.ts';
import {
  ExperimentRunType,
  ExperimentType,
  JobType,
  ModelVersionType,
  ProjectType,
  StepType,
  UserRefType,
} from '../graphql/refs.ts';
import { ArtifactFileConnection, dateOf, KeyValueType, keyValuesOf, listArtifacts, MetricType } from './values.ts';

const StateType = builder.enumType('ExperimentRunState', {
  description: "Where an experiment run is, in MLflow's words.",
  values: enumValues<ExperimentRunState>({
    SCHEDULED: 'It has not begun.',
    RUNNING: 'It has not been ended.',
    FINISHED: 'It went well.',
    FAILED: 'It did not, or the job or step that made it failed first.',
    KILLED: 'It was stopped, or that job or step was.',
  }),
});

const LoggedStateType = builder.enumType('LoggedModelState', {
  description: "Whether a logged model's files are there.",
  values: enumValues<LoggedModelState>({ PENDING: 'Not all yet.', READY: 'They are.', FAILED: 'Saving them failed.' }),
});

const LoggedModelType = implement(
  builder.objectRef<LoggedModel>('LoggedModel'),
  'What `log_model` saved.',
  toProject,
  (t) => ({
    id: t.exposeID('id', doc("MLflow's model id.")),
    name: t.exposeString('name', doc('A label; several may share it.')),
    state: t.expose('state', { type: LoggedStateType, ...doc('Whether its files are there.') }),
    uri: t.string({ ...doc('For registering or deploying it.'), resolve: ({ id }) => `models:/${id}` }),
    runtimes: t.stringList({
      description: 'The runtimes that can serve it, the default first.',
      async resolve({ id, projectId }, _, { load }) {
        const [runtimes, files] = await Promise.all([load.runtimes(projectId), load.artifactPaths(id)]);
        return namesOf(
          runtimesFor(
            runtimes,
            files.map(({ path }) => path),
          ),
        );
      },
    }),
    files: t.field({
      type: ArtifactFileConnection,
      ...doc('By path.'),
      args: searchArgs(t.arg),
      resolve: ({ id }, args, { db }) => listArtifacts(db, id, args),
    }),
    modelVersions: t.field({
      type: [ModelVersionType],
      ...doc('Those registered from it.'),
      resolve: ({ id }, _, { load }) => load.versionsOfLoggedModel(id),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was logged.') }),
  }),
);

const LoggedDatasetType = valueType<Omit<RunDataset, 'details'>>(
  'LoggedDataset',
  'Data that a run says it used.',
  (t) => ({
    name: t.exposeString('name', doc('As the client named it.')),
    digest: t.exposeString('digest', doc('As the client worked it out.')),
    context: t.string({
      ...nullable('Such as train or eval.'),
      resolve: ({ tags }) => textsOf(tags)['mlflow.data.context'],
    }),
  }),
);

implement(
  ExperimentRunType,
  'What MLflow calls a run: one try, with its parameters, metrics and files.',
  toProject,
  (t) => ({
    id: t.exposeID('id', doc("MLflow's run id.")),
    name: t.exposeString('name', doc('A label; several may share it.')),
    project: t.field({
      type: ProjectType,
      ...doc('Where it belongs.'),
      resolve: (row, _, { load }) => load.project(row.projectId),
    }),
    experiment: t.field({
      type: ExperimentType,
      ...doc('Its experiment.'),
      resolve: (row, _, { load }) => load.experiment(row.experimentId),
    }),
    state: t.expose('state', { type: StateType, ...doc('Where it is.') }),
    parentId: t.id({
      ...nullable('The run that it is nested in.'),
      resolve: ({ tags }) => textsOf(tags)['mlflow.parentRunId'],
    }),
    params: t.field({ type: [KeyValueType], ...doc('By key.'), resolve: ({ params }) => keyValuesOf(params) }),
    tags: t.field({
      type: [KeyValueType],
      ...doc("By key, with MLflow's own."),
      resolve: ({ tags }) => keyValuesOf(tags),
    }),
    metrics: t.field({
      type: [MetricType],
      description: 'By key.',
      args: { keys: t.arg.stringList(doc('Only these.')) },
      resolve: async ({ id }, { keys }, { load }) =>
        (await load.metrics(id)).filter(({ key }) => keys?.includes(key) ?? true),
    }),
    datasets: t.field({
      type: [LoggedDatasetType],
      ...doc('By name.'),
      resolve: ({ id }, _, { load }) => load.runDatasets(id),
    }),
    files: t.field({
      type: ArtifactFileConnection,
      ...doc('Its artifacts, by path. `runs:/<id>/<path>` names them.'),
      args: searchArgs(t.arg),
      resolve: ({ id }, args, { db }) => listArtifacts(db, id, args),
    }),
    loggedModels: t.field({
      type: [LoggedModelType],
      ...doc('Oldest first.'),
      resolve: ({ id }, _, { load }) => load.loggedModels(id),
    }),
    modelVersions: t.field({
      type: [ModelVersionType],
      ...doc('Those registered from its files or its logged models.'),
      resolve: ({ id }, _, { load }) => load.versionsOfExperimentRun(id),
    }),
    job: t.field({
      type: JobType,
      ...nullable('The job that made it.'),
      resolve: ({ workloadId }, _, { load }) => (workloadId?.startsWith('job-') ? load.job(workloadId) : null),
    }),
    step: t.field({
      type: StepType,
      ...nullable('The step that made it.'),
      resolve: ({ workloadId }, _, { load }) => (workloadId?.startsWith('step-') ? load.step(workloadId) : null),
    }),
    createdBy: t.field({
      type: UserRefType,
      ...nullable('Whose token, job or step made it, unless they have been deleted.'),
      resolve: ({ createdById }, _, { load }) => (createdById ? load.user(createdById) : null),
    }),
    startedAt: t.field({
      type: 'DateTime',
      ...doc("By the client's clock."),
      resolve: (row) => dateOf(row.startTime) ?? row.createdAt,
    }),
    finishedAt: t.field({
      type: 'DateTime',
      ...nullable("By the client's clock."),
      resolve: ({ endTime }) => dateOf(endTime),
    }),
    deletedAt: t.expose('deletedAt', { type: 'DateTime', ...nullable('It can be restored for 30 days from then.') }),
  }),
);

const RunConnection = connectionOf(ExperimentRunType);

builder.objectField(ProjectType, 'experimentRuns', (t) =>
  t.field({
    type: RunConnection,
    description: 'The runs of its experiments, newest first unless `orderBy` is given.',
    args: {
      ...searchArgs(t.arg),
      experiment: t.arg.string(doc('Only those of the experiment with this name.')),
      ids: t.arg.idList(doc('Only these.')),
      states: t.arg({ type: [StateType], ...doc('Only those in one of these states.') }),
      filter: t.arg.string(doc("In MLflow's syntax, like `metrics.loss < 0.1 AND params.depth = '3'`.")),
      orderBy: t.arg.stringList(
        doc(
          "In MLflow's syntax, like `metrics.loss DESC`. Runs without the value come last, and parameters that read as numbers sort as those.",
        ),
      ),
      deleted: t.arg.boolean(doc('Those that were deleted, in place of the others.')),
    },
    resolve: (project, args, { db }) => listExperimentRuns(db, project, args),
  }),
);

builder.queryField('experimentRun', (t) =>
  t.field({
    ...openTo('user'),
    type: ExperimentRunType,
    description: 'One experiment run.',
    args: { id: t.arg.id(required('Its id.')) },
    resolve: (_, { id }, context) => openExperimentRun(context, id, 'read'),
  }),
);

const MADE = doc('The first 100 experiment runs that its command made.');
builder.objectField(JobType, 'experimentRuns', (t) =>
  t.field({ type: [ExperimentRunType], ...MADE, resolve: ({ id }, _, { load }) => load.experimentRunsMadeBy(id) }),
);
builder.objectField(StepType, 'experimentRuns', (t) =>
  t.field({
    type: [ExperimentRunType],
    ...MADE,
    resolve: ({ id, reusedFromId }, _, { load }) => load.experimentRunsMadeBy(reusedFromId ?? id),
  }),
);
