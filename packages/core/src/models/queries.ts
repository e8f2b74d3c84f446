import type { AliasMove, AliasMoveState, Model, ModelVersion, Prisma, Project, Queries } from '@slipway/db';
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

export async function getModel(
  { db }: Pick<Caller, 'db'>,
  { id: projectId }: Pick<Project, 'id'>,
  name: string,
): Promise<Model> {
  const model = await db.model.findUnique({ where: { projectId_name: { projectId, name } } });
  if (model) return model;
  throw notFound('model', name, { options: await modelNamesIn(db, projectId) });
}

export async function modelNamesIn(db: Queries, projectId: string): Promise<string[]> {
  return namesOf(await db.model.findMany({ where: { projectId }, select: { name: true }, take: 200 }));
}

export async function getModelVersion(
  { db }: Pick<Caller, 'db'>,
  model: Model,
  version: number | 'latest',
  field = 'version',
): Promise<ModelVersion> {
  const found =
    version === 'latest'
      ? await newestVersion(db, model.id)
      : await db.modelVersion.findUnique({ where: { modelId_version: { modelId: model.id, version } } });
  if (found) return found;
  const newest = await newestVersion(db, model.id);
  throw notFound(`version of the model "${model.name}" numbered`, String(version), {
    field,
    fix: newest ? `The newest is ${newest.version}.` : 'It has none yet.',
  });
}

export function newestVersion(db: Queries, modelId: string): Promise<ModelVersion | null> {
  return db.modelVersion.findFirst({ where: { modelId }, orderBy: { version: 'desc' } });
}

/** Undefined for what is empty, which a manifest leaves out. */
const unlessEmpty = <Value>(value: Value): Value | undefined =>
  Object.keys(value ?? {}).length > 0 ? value : undefined;

export function describeModel(
  model: Model,
  project: string,
  newest: ModelVersion | null,
  aliases: string[],
): ManifestDocument {
  const version = {
    description: newest?.description ?? undefined,
    card: newest?.card ?? undefined,
    tags: unlessEmpty(newest?.tags),
    metrics: unlessEmpty(newest?.metrics),
  };
  const spec = {
    description: model.description ?? undefined,
    tags: unlessEmpty(model.tags),
    uri: newest?.sourceUri,
    version: Object.values(version).some(Boolean) ? version : undefined,
    aliases,
    protectedAliases: unlessEmpty(model.protectedAliases),
  };
  return toManifest('Model', model.name, spec, project);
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

export function listAliasMoves(
  { db }: Caller,
  scope: Prisma.AliasMoveWhereInput,
  request: PageRequest & { alias?: Maybe<string>; states?: Maybe<AliasMoveState[]> },
): Promise<Page<AliasMove>> {
  const where = {
    ...scope,
    alias: request.alias || undefined,
    state: request.states?.length ? { in: request.states } : undefined,
  };
  return paginateTable(request, db.aliasMove, where, [
    ['updatedAt', 'desc'],
    ['id', 'desc'],
  ]);
}
