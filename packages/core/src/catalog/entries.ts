/** What all kinds of the catalogue share: one name on the platform, a spec, and grants to groups. */
import type { Prisma, Queries } from '@slipway/db';
import {
  groupsNamedBy,
  type ImageSpec,
  type InstanceTypeSpec,
  isGrantedTo,
  type ServingRuntimeSpec,
  type SharedSecretSpec,
  type VolumeSpec,
} from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { readableGroups } from '../access/policy.ts';
import { namesOf, notFound } from '../errors.ts';
import type { Maybe } from '../paging.ts';

export interface Specs {
  InstanceType: InstanceTypeSpec;
  Image: ImageSpec;
  ServingRuntime: ServingRuntimeSpec;
  Volume: VolumeSpec;
  SharedSecret: Omit<SharedSecretSpec, 'data'>;
}
export type CatalogKind = keyof Specs;

export interface CatalogEntry<Kind extends CatalogKind> {
  id: string;
  name: string;
  spec: Specs[Kind];
}

export const catalogKinds = {
  InstanceType: { word: 'instance type', field: 'instanceType', table: 'instanceType', prefix: 'ins' },
  Image: { word: 'image', field: 'image', table: 'image', prefix: 'img' },
  ServingRuntime: { word: 'runtime', field: 'runtime', table: 'servingRuntime', prefix: 'srt' },
  Volume: { word: 'volume', field: 'volumes', table: 'volume', prefix: 'vol' },
  SharedSecret: { word: 'shared secret', field: 'secret', table: 'sharedSecret', prefix: 'shs' },
} as const;

/** The tables have these columns in common, so one's type stands for all. */
export function tableOf(db: Queries, kind: CatalogKind): Prisma.ImageDelegate {
  return db[catalogKinds[kind].table] as Prisma.ImageDelegate;
}

export async function entriesFor<Kind extends CatalogKind>(
  db: Queries,
  kind: Kind,
  groups: string[] | 'all',
): Promise<CatalogEntry<Kind>[]> {
  const entries = (await tableOf(db, kind).findMany({ orderBy: { name: 'asc' } })) as CatalogEntry<Kind>[];
  return entries.filter(({ spec }) => groups === 'all' || groups.some((group) => isGrantedTo(spec, group)));
}

export function pickEntry<Kind extends CatalogKind>(
  kind: Kind,
  usable: CatalogEntry<Kind>[],
  name: string,
): CatalogEntry<Kind> {
  const entry = usable.find((candidate) => candidate.name === name);
  if (entry) return entry;
  const { word, field } = catalogKinds[kind];
  throw notFound(word, name, {
    field,
    options: namesOf(usable),
    fix: 'Ask an administrator to add one for your group.',
  });
}

/** The spec of an entry that `group` may use. */
export async function specFor<Kind extends CatalogKind>(
  db: Queries,
  kind: Kind,
  name: string,
  group: string,
): Promise<Specs[Kind]> {
  return pickEntry(kind, await entriesFor(db, kind, [group]), name).spec;
}

/** The names of the groups whose entries the caller may see. */
export async function audienceOf({ db, actor }: Caller): Promise<string[] | 'all'> {
  const id = readableGroups(actor);
  return id ? namesOf(await db.group.findMany({ where: { id } })) : 'all';
}

export async function listCatalog<Kind extends CatalogKind>(
  caller: Caller,
  kind: Kind,
  project: Maybe<string>,
): Promise<CatalogEntry<Kind>[]> {
  const audience = await audienceOf(caller);
  const groups = project ? [(await openProject(caller, project, 'read')).group.name] : audience;
  const entries = await entriesFor(caller.db, kind, groups);
  if (audience === 'all') return entries;
  // Which other groups there are is not for the caller to know.
  const own = (names: string[]): string[] => names.filter((name) => audience.includes(name));
  return entries.map(({ spec, ...entry }) => {
    const { groups: readers, writableBy } = spec as { groups?: string[]; writableBy?: string[] };
    const grants = { ...(readers && { groups: own(readers) }), ...(writableBy && { writableBy: own(writableBy) }) };
    return { ...entry, spec: { ...spec, ...grants } };
  });
}

/** The entries that would be left with a grant to nobody if the group went. */
export async function entriesNaming(db: Queries, group: string): Promise<string[]> {
  const described: string[] = [];
  for (const kind of Object.keys(catalogKinds) as CatalogKind[]) {
    const naming = (await entriesFor(db, kind, 'all')).filter(({ spec }) => groupsNamedBy(spec).includes(group));
    described.push(...naming.map(({ name }) => `${catalogKinds[kind].word} ${name}`));
  }
  return described;
}
