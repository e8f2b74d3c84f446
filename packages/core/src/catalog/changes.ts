/** Who may change an entry of the catalogue, and the steps that changing any kind takes. */

import type { Prisma } from '@slipway/db';
import { type Grants, groupsNamedBy, isGrantedTo } from '@slipway/specs';
import { openGroup } from '../access/open.ts';
import { requireAdmin } from '../access/policy.ts';
import { type Applied, compare, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import { takeTurn, type UserChange } from '../change.ts';
import { alreadyExists, namesOf, notFound, refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { recheckDefinitions } from '../pipelines/recheck.ts';
import { findDependants } from '../workloads/in-use.ts';
import { describeWorkload } from '../workloads/workload.ts';
import {
  audienceOf,
  type CatalogEntry,
  type CatalogKind,
  catalogKinds,
  entriesFor,
  type Specs,
  tableOf,
} from './entries.ts';

/** An entry that a group owns is for its admins to change. Any other is the administrators'. */
async function requireKeeper(change: UserChange, kind: CatalogKind, { owner }: Grants): Promise<void> {
  const canBeOwned = kind === 'Image' || kind === 'SharedSecret';
  if (owner) await openGroup(change, owner, 'manage');
  else requireAdmin(change.actor, `change ${catalogKinds[kind].word}s${canBeOwned ? ' that have no owner' : ''}`);
}

/** Authorises writing `grants` under a name, and returns what is there now. */
export async function openForWriting<Kind extends CatalogKind>(
  change: UserChange,
  kind: Kind,
  name: string,
  grants: Grants,
): Promise<CatalogEntry<Kind> | null> {
  await requireKeeper(change, kind, grants);
  for (const group of groupsNamedBy(grants)) await openGroup(change, group, 'manage');
  await takeTurn(change.db, kind, name);
  const existing = (await tableOf(change.db, kind).findUnique({ where: { name } })) as CatalogEntry<Kind> | null;
  const isOthers = existing && !change.actor.isAdmin && (existing.spec as Grants).owner !== grants.owner;
  if (isOthers) throw alreadyExists(catalogKinds[kind].word, name);
  return existing;
}

/** The last step of applying an entry, which any project may depend on. */
export async function auditShared(change: UserChange, applied: Applied): Promise<Applied> {
  if (applied.action !== 'UNCHANGED') await recheckDefinitions(change, {});
  return auditApplied(change, applied);
}

/** For the kinds whose whole spec is stored as it is. `check` runs once the change is known to be allowed. */
export async function applyEntry<Kind extends Exclude<CatalogKind, 'SharedSecret'>>(
  change: UserChange,
  kind: Kind,
  name: string,
  spec: Specs[Kind],
  check: (before: Specs[Kind] | undefined) => Promise<void>,
): Promise<Applied> {
  const before = await openForWriting(change, kind, name, spec);
  await check(before?.spec);
  const { id } = await tableOf(change.db, kind).upsert({
    where: { name },
    create: { id: newId(catalogKinds[kind].prefix), name, spec },
    update: { spec },
  });
  return auditShared(change, compare(id, before && toManifest(kind, name, before.spec), toManifest(kind, name, spec)));
}

export interface Dependants {
  workloads: Prisma.WorkloadWhereInput;
  /** In words. */
  others?: () => Promise<string[]>;
}

/** Deletes an entry unless something that is live, or that could be started again as it is, depends on it. */
export async function deleteEntry(
  change: UserChange,
  kind: CatalogKind,
  name: string,
  dependants: Dependants,
): Promise<void> {
  const { db } = change;
  const { word } = catalogKinds[kind];
  const audience = await audienceOf(change);
  const entries = await entriesFor(db, kind, 'all');
  const visible = entries.filter(
    ({ spec }) => audience === 'all' || audience.some((group) => isGrantedTo(spec, group)),
  );
  const entry = visible.find((candidate) => candidate.name === name);
  if (!entry) throw notFound(word, name, { field: 'name', options: namesOf(visible) });
  await requireKeeper(change, kind, entry.spec);

  const users = await findDependants(db, dependants.workloads);
  refuseIfUsed(word, name, [
    ...((await dependants.others?.()) ?? []),
    ...users.map((workload) => `${describeWorkload(workload)} in project ${workload.project.name}`),
  ]);
  await tableOf(db, kind).delete({ where: { name } });
  await change.audit({ action: 'delete', kind, name, before: toManifest(kind, name, entry.spec) });
  await recheckDefinitions(change, {});
}
