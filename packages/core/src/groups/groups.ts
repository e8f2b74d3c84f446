import type { Group } from '@slipway/db';
import type { GroupSpec } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openGroup } from '../access/open.ts';
import { readableGroups, requireAdmin } from '../access/policy.ts';
import { type Applied, compare, type ManifestDocument, sameJson, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import { entriesNaming } from '../catalog/entries.ts';
import type { UserChange } from '../change.ts';
import { refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, matching, orderOf, type Page, paginateTable } from '../paging.ts';
import { recheckDefinitions } from '../pipelines/recheck.ts';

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
  change.announce({ kind: 'QUEUE', groupId: group.id });
  if (before && !sameJson(before.spec, group.spec))
    await recheckDefinitions(change, { project: { groupId: group.id } });
  return auditApplied(change, compare(group.id, before && groupManifest(before), groupManifest(group)));
}

export async function deleteGroup(change: UserChange, name: string): Promise<void> {
  const { db, actor } = change;
  requireAdmin(actor, 'delete groups');
  const group = await openGroup(change, name, 'manage');
  refuseIfUsed('group', name, [
    ...(await db.project.findMany({ where: { groupId: group.id } })).map((row) => `project ${row.name}`),
    ...(await entriesNaming(db, name)),
    ...(await db.user.findMany({ where: { servesGroupId: group.id } })).map((row) => `service account ${row.username}`),
  ]);
  await db.group.delete({ where: { id: group.id } });
  await change.audit({ action: 'delete', kind: 'Group', name, before: groupManifest(group) });
}

export function listGroups({ db, actor }: Caller, request: ListRequest): Promise<Page<Group>> {
  const where = { id: readableGroups(actor), ...matching(request.search, 'name') };
  return paginateTable(request, db.group, where, orderOf(request));
}
