import type { Dataset, DatasetVersion } from '@slipway/db';
import {
  badInput,
  type DatasetSpec,
  datasetTagsSchema,
  descriptionSchema,
  isUri,
  looseNameSchema,
  normalizeFilePath,
  normalizePath,
  uriSchema,
  validate,
} from '@slipway/specs';
import { z } from 'zod';
import { openProject } from '../access/open.ts';
import { type Applied, compare, sameJson } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import { originOf } from '../artifacts/artifact.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import { keptSourceOf, sourceTreeOf } from '../artifacts/source.ts';
import { filesOfTree, internTree } from '../artifacts/trees.ts';
import { takeTurn, type UserChange } from '../change.ts';
import { refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { findReached } from '../lineage/reach.ts';
import type { Maybe } from '../paging.ts';
import { composeFiles } from './compose.ts';
import { datasetManifest, getDataset, getDatasetVersion, newestDatasetVersion } from './queries.ts';

/** Changes to one dataset take turns, so that each builds on the one before. Returns the project's id. */
async function beginChange(change: UserChange, project: string, name: string): Promise<string> {
  const { id: projectId } = await openProject(change, project, 'write');
  await takeTurn(change.db, 'dataset', projectId, name);
  change.announce({ kind: 'DATASET', projectId, id: null });
  return projectId;
}

async function findOrCreate({ db }: UserChange, projectId: string, name: string): Promise<[Dataset, isNew: boolean]> {
  const found = await db.dataset.findUnique({ where: { projectId_name: { projectId, name } } });
  return [found ?? (await db.dataset.create({ data: { id: newId('data'), projectId, name } })), !found];
}

const versionSchema = z.object({
  treeId: z.string().optional(),
  uri: uriSchema.optional(),
  path: z.string().default(''),
  keep: z.boolean().default(false),
  remove: z.array(z.string()).max(10_000).default([]),
  description: descriptionSchema.optional(),
});

export interface Versioned {
  version: DatasetVersion;
  /** False if the newest version had these very files. */
  isNew: boolean;
}

async function addVersion(
  change: UserChange,
  { id: datasetId, projectId }: Dataset,
  input: unknown,
): Promise<Versioned> {
  const { db } = change;
  const { treeId, uri, path, keep, remove, description } = validate(versionSchema, input);
  if (treeId && uri) throw badInput('uri', 'give either treeId or uri, not both.');
  if (!treeId && !uri && remove.length === 0) throw badInput('uri', 'is required, unless treeId or remove is given.');
  const artifact = uri ? await resolveUri(db, projectId, uri, 'uri') : null;
  const givenId = artifact?.tree.id ?? (await sourceTreeOf(db, projectId, { sourceTreeId: treeId }));
  const folder = normalizePath(path);
  const added = (givenId ? await filesOfTree(db, givenId) : []).map((file) => ({
    ...file,
    path: normalizeFilePath(`${folder}/${file.path}`),
  }));

  const newest = await newestDatasetVersion(db, datasetId);
  const baseVersion = keep || remove.length > 0 ? newest : null;
  const base = baseVersion ? await filesOfTree(db, baseVersion.treeId) : [];
  const tree = await internTree(
    db,
    projectId,
    composeFiles(
      base,
      remove.map((one) => normalizeFilePath(one, 'remove')),
      added,
    ),
  );
  if (tree.id === treeId) await db.tree.update({ where: { id: treeId }, data: { heldUntil: null } });
  if (newest?.treeId === tree.id) return { version: newest, isNew: false };

  const { lastVersion } = await db.dataset.update({
    where: { id: datasetId },
    data: { lastVersion: { increment: 1 } },
  });
  const version = await db.datasetVersion.create({
    data: {
      id: newId('dsv'),
      datasetId,
      version: lastVersion,
      treeId: tree.id,
      sourceUri: uri,
      madeById: artifact?.madeById,
      originId: artifact && originOf(artifact),
      baseId: baseVersion?.id,
      description: description || null,
      createdById: change.actor.id,
    },
  });
  return { version, isNew: true };
}

/** Makes the dataset too, if it is new. */
export async function createDatasetVersion(
  change: UserChange,
  project: string,
  name: string,
  input: unknown,
): Promise<Versioned> {
  const projectId = await beginChange(change, project, name);
  const [dataset] = await findOrCreate(change, projectId, validate(looseNameSchema, name, 'dataset'));
  const made = await addVersion(change, dataset, input);
  const after = { version: made.version.version, uri: made.version.sourceUri };
  if (made.isNew) await change.audit({ action: 'add version', kind: 'Dataset', name, project, after });
  return made;
}

const labelsSchema = z.object({ description: descriptionSchema.optional(), tags: datasetTagsSchema.optional() });

async function label({ db }: UserChange, dataset: Dataset, given: z.infer<typeof labelsSchema>): Promise<Dataset> {
  const description = (given.description ?? dataset.description) || null;
  const tags = [...new Set(given.tags ?? dataset.tags)].sort();
  if (sameJson([description, tags], [dataset.description, dataset.tags])) return dataset;
  return db.dataset.update({ where: { id: dataset.id }, data: { description, tags } });
}

/** What `input` leaves out stays. */
export async function updateDataset(
  change: UserChange,
  project: string,
  name: string,
  input: unknown,
): Promise<Dataset> {
  const { db } = change;
  const old = await getDataset(db, await beginChange(change, project, name), name);
  const dataset = await label(change, old, validate(labelsSchema, input));
  await auditApplied(
    change,
    compare(old.id, await datasetManifest(db, old, project), await datasetManifest(db, dataset, project)),
  );
  return dataset;
}

export async function applyDataset(
  change: UserChange,
  project: string,
  name: string,
  spec: DatasetSpec,
  sourceTreeId: Maybe<string>,
): Promise<Applied> {
  const { db } = change;
  const projectId = await beginChange(change, project, name);
  const [old, isNew] = await findOrCreate(change, projectId, name);
  const before = isNew ? null : await datasetManifest(db, old, project);
  const dataset = await label(change, old, { description: spec.description ?? '', tags: spec.tags });
  const uri = spec.source && isUri(spec.source) ? spec.source : spec.uri;
  const treeId = uri ? null : await keptSourceOf(db, projectId, spec.source, sourceTreeId);
  if (uri || treeId) await addVersion(change, dataset, uri ? { uri } : { treeId });
  return auditApplied(change, compare(dataset.id, before, await datasetManifest(db, dataset, project)));
}

/** As a job does, data stays while a model version that came of it does. */
async function refuseIfTrainedOn({ db }: UserChange, kind: string, name: string, versionIds: string[]): Promise<void> {
  const reached = await findReached(db, versionIds, 'downstream', 'ModelVersion');
  const made = await db.modelVersion.findMany({
    where: { id: { in: reached.slice(0, 100).map(({ id }) => id) } },
    select: { version: true, model: { select: { name: true } } },
    orderBy: { createdAt: 'asc' },
  });
  refuseIfUsed(
    kind,
    name,
    made.map(({ model, version }) => `models:/${model.name}/${version}`),
  );
}

/** Jobs and steps that were given its files keep them. */
export async function deleteDatasetVersion(
  change: UserChange,
  project: string,
  name: string,
  number: number,
): Promise<Dataset> {
  const { db } = change;
  const dataset = await getDataset(db, await beginChange(change, project, name), name);
  const { id, sourceUri, baseId } = await getDatasetVersion(db, dataset, number);
  await refuseIfTrainedOn(change, 'version', `datasets:/${name}/${number}`, [id]);
  await db.datasetVersion.updateMany({ where: { baseId: id }, data: { baseId } });
  await db.datasetVersion.delete({ where: { id } });
  await change.audit({
    action: 'delete version',
    kind: 'Dataset',
    name,
    project,
    before: { version: number, uri: sourceUri },
  });
  change.ring('storage', dataset.projectId);
  return db.dataset.update({ where: { id: dataset.id }, data: { updatedAt: new Date() } });
}

export async function deleteDataset(change: UserChange, project: string, name: string): Promise<void> {
  const { db } = change;
  const dataset = await getDataset(db, await beginChange(change, project, name), name);
  const versions = await db.datasetVersion.findMany({ where: { datasetId: dataset.id }, select: { id: true } });
  await refuseIfTrainedOn(
    change,
    'dataset',
    name,
    versions.map(({ id }) => id),
  );
  await change.audit({
    action: 'delete',
    kind: 'Dataset',
    name,
    project,
    before: await datasetManifest(db, dataset, project),
  });
  await db.dataset.delete({ where: { id: dataset.id } });
  change.ring('storage', dataset.projectId);
}
