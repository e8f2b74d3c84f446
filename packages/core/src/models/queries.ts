import type { Model, ModelVersion, Project, Queries } from '@slipway/db';
import type { Caller } from '../access/actor.ts';
import { type ManifestDocument, toManifest } from '../apply/applied.ts';
import { namesOf, notFound } from '../errors.ts';
import {
  type ListRequest,
  type Maybe,
  matching,
  orderOf,
  type Page,
  type PageRequest,
  paginateTable,
} from '../paging.ts';

export async function getModel({ db }: Caller, { id: projectId }: Project, name: string): Promise<Model> {
  const model = await db.model.findUnique({ where: { projectId_name: { projectId, name } } });
  if (model) return model;
  throw notFound('model', name, { options: namesOf(await db.model.findMany({ where: { projectId }, take: 200 })) });
}

export async function getModelVersion({ db }: Caller, model: Model, version: number): Promise<ModelVersion> {
  const found = await db.modelVersion.findUnique({ where: { modelId_version: { modelId: model.id, version } } });
  if (found) return found;
  throw notFound(`version of the model "${model.name}" numbered`, String(version), {
    field: 'version',
    fix: `The newest is ${model.lastVersion}.`,
  });
}

export function newestVersion(db: Queries, modelId: string): Promise<ModelVersion | null> {
  return db.modelVersion.findFirst({ where: { modelId }, orderBy: { version: 'desc' } });
}

export function describeModel(
  model: Model,
  project: string,
  newest: ModelVersion | null,
  aliases: string[],
): ManifestDocument {
  return toManifest(
    'Model',
    model.name,
    { description: model.description ?? undefined, uri: newest?.sourceUri, aliases },
    project,
  );
}

export async function modelManifest(db: Queries, model: Model, project: string): Promise<ManifestDocument> {
  const newest = await newestVersion(db, model.id);
  const aliases = await db.modelAlias.findMany({
    where: { modelId: model.id, version: newest?.version },
    orderBy: { name: 'asc' },
  });
  return describeModel(model, project, newest, namesOf(aliases));
}

export function listModels(
  { db }: Caller,
  project: Project,
  request: ListRequest & { alias?: Maybe<string> },
): Promise<Page<Model>> {
  const where = {
    projectId: project.id,
    aliases: request.alias ? { some: { name: request.alias } } : undefined,
    ...matching(request.search, 'name', 'description'),
  };
  return paginateTable(request, db.model, where, orderOf(request));
}

export function listModelVersions({ db }: Caller, model: Model, request: PageRequest): Promise<Page<ModelVersion>> {
  return paginateTable(request, db.modelVersion, { modelId: model.id }, [['version', 'desc']]);
}
