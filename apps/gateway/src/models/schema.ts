import { namesOf } from '@slipway/core/errors';
import { describeModel, getModel, getModelVersion, listModels, listModelVersions } from '@slipway/core/models/queries';
import { runtimesFor } from '@slipway/core/runtimes/runtimes';
import type { ModelAlias, ModelStage, ModelVersion } from '@slipway/db';
import { KeyValueType, keyValuesOf } from '../experiments/values.ts';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs, pageArgs } from '../graphql/connection.ts';
import { implement, valueType } from '../graphql/define.ts';
import { toProject, toProjectOf } from '../graphql/guard.ts';
import type { Loaders } from '../graphql/loaders.ts';
import {
  DeploymentType,
  JobType,
  ModelType,
  ModelVersionType,
  ProjectType,
  StepType,
  TreeType,
  UserRefType,
} from '../graphql/refs.ts';

export const StageType = builder.enumType('ModelStage', {
  description: "MLflow's stages. `models:/<name>/<stage>` is the highest version in one.",
  values: enumValues<ModelStage>({
    NONE: 'Where a version starts.',
    STAGING: 'Being tried.',
    PRODUCTION: 'In use.',
    ARCHIVED: 'No longer in use.',
  }),
});

const AliasType = valueType<ModelAlias>('ModelAlias', 'A movable name for a version.', (t) => ({
  name: t.exposeString('name', doc('As in `models:/<model>@<name>`.')),
  version: t.exposeInt('version', doc('The version it points at.')),
}));

async function aliasesOf(load: Loaders, { modelId, version }: ModelVersion): Promise<string[]> {
  return namesOf((await load.aliases(modelId)).filter((alias) => alias.version === version));
}

implement(
  ModelVersionType,
  "One immutable state of a model's files.",
  toProjectOf(async ({ modelId }, load) => (await load.model(modelId)).projectId),
  (t) => ({
    id: t.exposeID('id', doc('Never changes.')),
    model: t.field({ type: ModelType, ...doc('Its model.'), resolve: (row, _, { load }) => load.model(row.modelId) }),
    version: t.exposeInt('version', doc('From 1. A number is never given twice.')),
    uri: t.string({
      description: 'For deploying exactly this version.',
      resolve: async ({ modelId, version }, _, { load }) => `models:/${(await load.model(modelId)).name}/${version}`,
    }),
    sourceUri: t.exposeString('sourceUri', doc('Where it was registered from.')),
    digest: t.string({
      description: 'Covers all of its files.',
      resolve: async ({ treeId }, _, { load }) => (await load.tree(treeId)).digest,
    }),
    description: t.exposeString('description', nullable('What is particular to it.')),
    card: t.exposeString('card', nullable('Its model card, in Markdown.')),
    tags: t.field({ type: [KeyValueType], ...doc('By key.'), resolve: ({ tags }) => keyValuesOf(tags) }),
    stage: t.expose('stage', { type: StageType, ...doc('Its stage.') }),
    tree: t.field({ type: TreeType, ...doc('Its files.'), resolve: ({ treeId }, _, { load }) => load.tree(treeId) }),
    job: t.field({
      type: JobType,
      ...nullable('The job whose output it is.'),
      resolve: async ({ madeById }, _, { load }) =>
        madeById && (await load.workload(madeById)).kind === 'JOB' ? load.job(madeById) : null,
    }),
    step: t.field({
      type: StepType,
      ...nullable('The step whose output it is.'),
      resolve: async ({ madeById }, _, { load }) =>
        madeById && (await load.workload(madeById)).kind === 'STEP' ? load.step(madeById) : null,
    }),
    aliases: t.stringList({ ...doc('Those pointing at it.'), resolve: (row, _, { load }) => aliasesOf(load, row) }),
    runtimes: t.stringList({
      description: 'The runtimes that can serve it, the default first.',
      async resolve({ modelId, treeId }, _, { load }) {
        const [{ projectId }, files] = await Promise.all([load.model(modelId), load.treeFiles(treeId)]);
        return namesOf(
          runtimesFor(
            await load.runtimes(projectId),
            files.map(({ path }) => path),
          ),
        );
      },
    }),
    deployments: t.field({
      type: [DeploymentType],
      description: 'Those that serve it or are about to.',
      async resolve({ id }, _, { load }) {
        const current = (await load.revisionsOfVersion(id)).filter(
          ({ number, deployment }) => number === deployment.revision || number === deployment.servingRevision,
        );
        return [...new Map(current.map(({ deployment }) => [deployment.id, deployment])).values()];
      },
    }),
    createdBy: t.field({
      type: UserRefType,
      description: 'Who registered it.',
      resolve: ({ createdById }, _, { load }) => load.user(createdById),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was registered.') }),
  }),
);

const ModelVersionConnection = connectionOf(ModelVersionType);

implement(ModelType, 'A name in the registry, with versions and aliases.', toProject, (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  name: t.exposeString('name', doc('Unique in its project.')),
  description: t.exposeString('description', nullable('What it is for.')),
  tags: t.field({ type: [KeyValueType], ...doc('By key.'), resolve: ({ tags }) => keyValuesOf(tags) }),
  project: t.field({
    type: ProjectType,
    description: 'Where it belongs.',
    resolve: ({ projectId }, _, { load }) => load.project(projectId),
  }),
  aliases: t.field({ type: [AliasType], ...doc('By name.'), resolve: ({ id }, _, { load }) => load.aliases(id) }),
  latestVersion: t.field({
    type: ModelVersionType,
    ...nullable('The one with the highest number.'),
    resolve: async ({ id }, _, { load }) => (await load.newestVersion(id))[0],
  }),
  version: t.field({
    type: ModelVersionType,
    description: 'One version.',
    args: { number: t.arg.int(required('Its number.')) },
    resolve: (model, { number }, context) => getModelVersion(context, model, number),
  }),
  versions: t.field({
    type: ModelVersionConnection,
    description: 'Newest first.',
    args: pageArgs(t.arg),
    resolve: (model, args, context) => listModelVersions(context, model, args),
  }),
  manifest: t.field({
    type: 'JSON',
    description: 'The manifest that would make it, with its newest version.',
    async resolve(model, _, { load }) {
      const [newest = null] = await load.newestVersion(model.id);
      const { name: project } = await load.project(model.projectId);
      return describeModel(model, project, newest, newest ? await aliasesOf(load, newest) : []);
    },
  }),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  updatedAt: t.expose('updatedAt', { type: 'DateTime', ...doc('When a version or an alias last changed.') }),
}));

const ModelConnection = connectionOf(ModelType);

builder.objectFields(ProjectType, (t) => ({
  model: t.field({
    type: ModelType,
    description: 'One model.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: (project, { name }, context) => getModel(context, project, name),
  }),
  models: t.field({
    type: ModelConnection,
    description: 'Its models.',
    args: { ...listArgs(t.arg), alias: t.arg.string(doc('Only those that have this alias.')) },
    resolve: (project, args, context) => listModels(context, project, args),
  }),
}));
