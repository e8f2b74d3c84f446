import type { Group } from '@slipway/db';
import type { GroupSpec } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openGroup } from '../access/open.ts';
import { groupsWhere, requireAdmin } from '../access/policy.ts';
import { type Applied, compare, type ManifestDocument, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import type { UserChange } from '../change.ts';
import { refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, matching, orderOf, type Page, paginateTable } from '../paging.ts';

export function groupSpecOf(group: Group): GroupSpec {
  return group.spec as GroupSpec;
}

export function groupManifest(group: Group): ManifestDocument {
  return toManifest('Group', group.name, group.spec);
}

export async function applyGroup(change: UserChange, name: string, spec: GroupSpec): Promise<Applied> {
  requireAdmin(change.actor, 'create groups or change their quotas');
  const before = await change.db.group.findUnique({ where: { name } });
  const group = await change.db.group.upsert({
    where: { name },
    create: { id: newId('grp'), name, spec },
    update: { spec },
  });
  // A raised quota may let waiting work in.
  change.ring('admission', group.id);
  return auditApplied(change, compare(group.id, before && groupManifest(before), groupManifest(group)));
}

export async function deleteGroup(change: UserChange, name: string): Promise<void> {
  const { db, actor } = change;
  requireAdmin(actor, 'delete groups');
  const group = await openGroup(change, name, 'manage');
  const granted = { where: { spec: { path: ['groups'], array_contains: [name] } } };
  refuseIfUsed('group', name, [
    ...(await db.project.findMany({ where: { groupId: group.id } })).map((row) => `project ${row.name}`),
    ...(await db.instanceType.findMany(granted)).map((row) => `instance type ${row.name}`),
    ...(await db.image.findMany(granted)).map((row) => `image ${row.name}`),
  ]);
  await db.group.delete({ where: { id: group.id } });
  await change.audit({ action: 'delete', kind: 'Group', name, before: groupManifest(group) });
}

export function listGroups({ db, actor }: Caller, request: ListRequest): Promise<Page<Group>> {
  const where = { id: groupsWhere(actor, 'read'), ...matching(request.search, 'name') };
  return paginateTable(request, db.group, where, orderOf(request));
}
