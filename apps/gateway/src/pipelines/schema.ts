import { pipelineSpecOf } from '@slipway/core/pipelines/definition';
import { deletePipeline } from '@slipway/core/pipelines/pipelines';
import {
  getPipeline,
  getRevision,
  listPipelines,
  listRevisions,
  pipelineManifest,
} from '@slipway/core/pipelines/queries';
import type { PipelineRevision } from '@slipway/db';
import { type GraphNode, inOrder, kindOf, nodesOf, type ParamSpec, type PipelineSpec } from '@slipway/specs/pipelines';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs, pageArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation, valueType } from '../graphql/define.ts';
import { toProject, toProjectOf } from '../graphql/guard.ts';
import { PipelineType, ProjectType, RunType, TreeType, UserRefType } from '../graphql/refs.ts';

export const StepKindType = builder.enumType('StepKind', {
  description: 'What a step does. More kinds may be added.',
  values: {
    COMMAND: { value: 'run', ...doc('Runs a command.') },
    PIPELINE: { value: 'pipeline', ...doc('Runs another pipeline.') },
    REGISTER_MODEL: { value: 'registerModel', ...doc('Adds a version to a model.') },
    SET_ALIAS: { value: 'setAlias', ...doc("Moves a model's alias.") },
    DEPLOY: { value: 'deploy', ...doc('Applies a deployment, and waits until it is ready.') },
    APPROVAL: { value: 'approval', ...doc("Waits for a person's decision.") },
  } as const,
});

export const ParameterType = valueType<ParamSpec & { name: string }>(
  'Parameter',
  'A value that each run may choose.',
  (t) => ({
    name: t.exposeString('name', doc('As in `params.<name>`.')),
    type: t.exposeString('type', doc('string, integer, number, boolean, list, object or uri.')),
    default: t.expose('default', { type: 'JSON', ...nullable('Null if each run must give a value.') }),
    choices: t.expose('choices', { type: ['JSON'], ...nullable('The only values that it takes.') }),
    description: t.exposeString('description', nullable('What it is for.')),
  }),
);

export const parametersOf = ({ params }: PipelineSpec): (ParamSpec & { name: string })[] =>
  Object.entries(params).map(([name, param]) => ({ ...param, name }));

const NodeType = valueType<GraphNode>('PipelineStep', 'A step as a revision defines it.', (t) => ({
  name: t.exposeString('name', doc('Unique in its pipeline.')),
  kind: t.field({ type: StepKindType, ...doc('What it does.'), resolve: ({ spec }) => kindOf(spec) }),
  needs: t.exposeStringList('parents', doc('The steps that it waits for, named or implied.')),
  isExitHandler: t.exposeBoolean('isHandler', doc('Whether it runs after the others, however those ended.')),
  fansOut: t.boolean({ ...doc('Whether it has `forEach`.'), resolve: ({ spec }) => spec.forEach !== undefined }),
}));

const RevisionType = implement(
  builder.objectRef<PipelineRevision>('PipelineRevision'),
  "An immutable copy of a pipeline's spec and source.",
  toProjectOf(async ({ pipelineId }, load) => (await load.pipeline(pipelineId)).projectId),
  (t) => ({
    number: t.exposeInt('number', doc('From 1.')),
    description: t.string({ ...nullable('What it is for.'), resolve: (row) => pipelineSpecOf(row).description }),
    parameters: t.field({
      type: [ParameterType],
      ...doc('As they were written.'),
      resolve: (row) => parametersOf(pipelineSpecOf(row)),
    }),
    steps: t.field({
      type: [NodeType],
      ...doc('Each after those that it needs.'),
      resolve: (row) => inOrder(nodesOf(pipelineSpecOf(row))),
    }),
    source: t.field({
      type: TreeType,
      ...nullable('Its code.'),
      resolve: ({ sourceTreeId }, _, { load }) => (sourceTreeId ? load.tree(sourceTreeId) : null),
    }),
    manifest: t.field({
      type: 'JSON',
      description: 'The manifest that would make it.',
      async resolve(revision, _, { load }) {
        const { name, projectId } = await load.pipeline(revision.pipelineId);
        return pipelineManifest(name, revision, (await load.project(projectId)).name);
      },
    }),
    createdBy: t.field({
      type: UserRefType,
      ...doc('Who applied it.'),
      resolve: (row, _, { load }) => load.user(row.createdById),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When.') }),
  }),
);

const RevisionConnection = connectionOf(RevisionType);

const StateType = builder.enumType('PipelineState', {
  description:
    "Whether a pipeline's newest revision can be run. It is checked again whenever something that it may need changes.",
  values: enumValues({ READY: 'It can.', ERROR: 'Something that it needs is gone or has changed.' }),
});

implement(PipelineType, 'A graph of steps, with its revisions.', toProject, (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  name: t.exposeString('name', doc('Unique in its project.')),
  state: t.field({
    type: StateType,
    ...doc('Whether it can be run.'),
    resolve: ({ problem }) => (problem ? 'ERROR' : 'READY'),
  }),
  message: t.exposeString('problem', nullable('Why not.')),
  revision: t.field({
    type: RevisionType,
    description: 'One revision.',
    args: { number: t.arg.int(doc('The newest unless given.')) },
    resolve: (pipeline, { number }, { db, load }) =>
      number == null ? load.newestRevision(pipeline.id) : getRevision(db, pipeline, number),
  }),
  revisions: t.field({
    type: RevisionConnection,
    ...doc('Newest first.'),
    args: pageArgs(t.arg),
    resolve: (pipeline, args, context) => listRevisions(context, pipeline, args),
  }),
  lastRun: t.field({
    type: RunType,
    ...nullable('The newest run of its name.'),
    async resolve({ id }, _, { load }) {
      const [newest] = await load.newestRun(id);
      return newest && load.run(newest.runId);
    },
  }),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was first applied.') }),
  updatedAt: t.expose('updatedAt', { type: 'DateTime', ...doc('When it got its newest revision.') }),
}));

const PipelineConnection = connectionOf(PipelineType);

builder.objectFields(ProjectType, (t) => ({
  pipeline: t.field({
    type: PipelineType,
    description: 'One pipeline.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: ({ id }, { name }, { db }) => getPipeline(db, id, name),
  }),
  pipelines: t.field({
    type: PipelineConnection,
    ...doc('Its pipelines.'),
    args: listArgs(t.arg),
    resolve: (project, args, context) => listPipelines(context, project, args),
  }),
}));

mutation('deletePipeline', {
  description:
    'Deletes a pipeline that no other calls and no trigger needs, with its revisions and the triggers that it declares. Its runs stay.',
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    name: t.string(required("The pipeline's name.")),
  }),
  resolve: ({ project, name }, context) =>
    context.change((change) => deletePipeline(change, project, name)).then(() => name),
  payload: deleted('name'),
});
