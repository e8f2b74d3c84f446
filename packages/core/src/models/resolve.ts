/** What `models:/<name>…` points at. */
import type { ModelVersion } from '@slipway/db';
import type { ArtifactUri } from '@slipway/specs';
import type { Artifact, Lookup } from '../artifacts/artifact.ts';
import { namesOf, notFound } from '../errors.ts';
import { getModelVersion, modelNamesIn } from './queries.ts';

type ModelUri = Extract<ArtifactUri, { scheme: 'models' }>;

export async function versionAt(lookup: Lookup, uri: ModelUri): Promise<ModelVersion> {
  const { db, projectId, field } = lookup;
  const model = await db.model.findUnique({
    where: { projectId_name: { projectId, name: uri.model } },
    include: { aliases: true },
  });
  if (!model) {
    const options = await modelNamesIn(db, projectId);
    throw notFound('model', uri.model, { field, options, fix: 'Register it with "slipway model register".' });
  }
  if ('version' in uri) return getModelVersion(lookup, model, uri.version, field);
  if ('stage' in uri) {
    const staged = await db.modelVersion.findFirst({
      where: { modelId: model.id, stage: uri.stage },
      orderBy: { version: 'desc' },
    });
    if (staged) return staged;
    throw notFound(`version of the model "${model.name}" in the stage`, uri.stage.toLowerCase(), { field });
  }
  const alias = model.aliases.find(({ name }) => name === uri.alias);
  if (alias) return getModelVersion(lookup, model, alias.version, field);
  const fix = `Set it with "slipway model alias", or name a version, like "models:/${model.name}/${model.lastVersion}".`;
  throw notFound(`alias of the model "${model.name}" called`, uri.alias, {
    field,
    options: namesOf(model.aliases),
    fix,
  });
}

export async function fromModel(lookup: Lookup, uri: ModelUri): Promise<Artifact> {
  const { id, treeId, madeById, experimentRunId, loggedModelId } = await versionAt(lookup, uri);
  const tree = await lookup.db.tree.findUniqueOrThrow({ where: { id: treeId } });
  return { tree, isFolder: true, madeById, modelVersionId: id, experimentRunId, loggedModelId };
}
