import type { Prisma, Queries } from '@slipway/db';
import { type ImageSpec, type InstanceTypeSpec, type Resources, toBytes, toMillicores } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openGroup, openProject } from '../access/open.ts';
import { groupsWhere, requireAdmin } from '../access/policy.ts';
import { type Applied, compare, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import type { UserChange } from '../change.ts';
import { namesOf, notFound, refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import type { Maybe } from '../paging.ts';
import { describeWorkload, LIVE_STATES } from '../workloads/workload.ts';

interface Specs {
  InstanceType: InstanceTypeSpec;
  Image: ImageSpec;
}
export type CatalogKind = keyof Specs;

/** Something that administrators define, for everyone or for the groups in its `groups`. */
export interface CatalogEntry<Kind extends CatalogKind> {
  id: string;
  name: string;
  spec: Specs[Kind];
}

const kinds = {
  InstanceType: { word: 'instance type', field: 'instanceType', prefix: 'ins' },
  Image: { word: 'image', field: 'image', prefix: 'img' },
} as const;

/** The tables have the same columns, so one's type stands for both. */
function tableOf(db: Queries, kind: CatalogKind): Prisma.ImageDelegate {
  return kind === 'Image' ? db.image : (db.instanceType as unknown as Prisma.ImageDelegate);
}

async function entriesFor<Kind extends CatalogKind>(
  db: Queries,
  kind: Kind,
  groups: string[] | 'all',
): Promise<CatalogEntry<Kind>[]> {
  const entries = (await tableOf(db, kind).findMany({ orderBy: { name: 'asc' } })) as CatalogEntry<Kind>[];
  return entries.filter(({ spec }) => groups === 'all' || (spec.groups?.some((name) => groups.includes(name)) ?? true));
}

/** The spec of an entry that `group` may use. */
export async function specFor<Kind extends CatalogKind>(
  db: Queries,
  kind: Kind,
  name: string,
  group: string,
): Promise<Specs[Kind]> {
  const usable = await entriesFor(db, kind, [group]);
  const entry = usable.find((candidate) => candidate.name === name);
  if (entry) return entry.spec;
  const { word, field } = kinds[kind];
  throw notFound(word, name, {
    field,
    options: namesOf(usable),
    fix: 'Ask an administrator to add one for your group.',
  });
}

export async function listCatalog<Kind extends CatalogKind>(
  caller: Caller,
  kind: Kind,
  project: Maybe<string>,
): Promise<CatalogEntry<Kind>[]> {
  const { db, actor } = caller;
  if (project) return entriesFor(db, kind, [(await openProject(caller, project, 'read')).group.name]);
  if (actor.isAdmin) return entriesFor(db, kind, 'all');
  const mine = namesOf(await db.group.findMany({ where: { id: groupsWhere(actor, 'read') } }));
  return entriesFor(db, kind, mine);
}

export async function applyCatalogEntry<Kind extends CatalogKind>(
  change: UserChange,
  kind: Kind,
  name: string,
  spec: Specs[Kind],
): Promise<Applied> {
  requireAdmin(change.actor, `define ${kinds[kind].word}s`);
  for (const group of spec.groups ?? []) await openGroup(change, group, 'manage');
  const table = tableOf(change.db, kind);
  const before = await table.findUnique({ where: { name } });
  const { id } = await table.upsert({
    where: { name },
    create: { id: newId(kinds[kind].prefix), name, spec },
    update: { spec },
  });
  return auditApplied(change, compare(id, before && toManifest(kind, name, before.spec), toManifest(kind, name, spec)));
}

export async function deleteCatalogEntry(change: UserChange, kind: CatalogKind, name: string): Promise<void> {
  const { word, field } = kinds[kind];
  requireAdmin(change.actor, `delete ${word}s`);
  const table = tableOf(change.db, kind);
  const entry = await table.findUnique({ where: { name } });
  if (!entry) throw notFound(word, name, { field: 'name', options: namesOf(await table.findMany()) });
  const users = await change.db.workload.findMany({
    where: { state: { in: LIVE_STATES }, spec: { path: [field], equals: name } },
    take: 20,
  });
  refuseIfUsed(word, name, users.map(describeWorkload));
  await table.delete({ where: { name } });
  await change.audit({ action: 'delete', kind, name, before: toManifest(kind, name, entry.spec) });
}

export function resourcesOfType({ cpu, memory, gpu }: InstanceTypeSpec): Resources {
  return { millicores: toMillicores(cpu), memoryBytes: toBytes(memory), gpus: gpu };
}
