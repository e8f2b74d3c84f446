import type { Group, GroupRole, Membership, Queries, User } from '@slipway/db';
import { badInput } from '@slipway/specs';
import { openGroup } from '../access/open.ts';
import type { UserChange } from '../change.ts';
import { notFound } from '../errors.ts';

interface Member {
  group: string;
  username: string;
}

function findMembership(db: Queries, { id: groupId }: Group, username: string): Promise<Membership | null> {
  return db.membership.findFirst({ where: { groupId, user: { username } } });
}

function checkServiceAccount({ servesGroupId }: User, group: Group, role: GroupRole): void {
  if (servesGroupId === null) return;
  if (servesGroupId !== group.id)
    throw badInput('username', "is another group's service account. Make one for this group.");
  if (role === 'ADMIN') throw badInput('role', 'a service account can be a member or a viewer.');
}

export async function setMembership(change: UserChange, member: Member, role: GroupRole): Promise<Group> {
  const { db } = change;
  const { username } = member;
  const group = await openGroup(change, member.group, 'manage');
  const user = await db.user.findUnique({ where: { username } });
  if (!user) throw notFound('user', username, { field: 'username', fix: 'Invite them instead.' });
  checkServiceAccount(user, group, role);
  const old = await findMembership(db, group, username);
  if (old?.role === role && !old.fromSso) return group;
  const key = { groupId: group.id, userId: user.id };
  await db.membership.upsert({
    where: { groupId_userId: key },
    create: { ...key, role },
    update: { role, fromSso: false },
  });
  const before = old ? { username, role: old.role } : undefined;
  await change.audit({ action: 'set member', kind: 'Group', name: group.name, before, after: { username, role } });
  return group;
}

export async function removeMembership(change: UserChange, member: Member): Promise<Group> {
  const { username } = member;
  const group = await openGroup(change, member.group, 'manage');
  const old = await findMembership(change.db, group, username);
  if (!old) throw notFound('member', username, { field: 'username' });
  await change.db.membership.deleteMany({ where: { groupId: group.id, userId: old.userId } });
  await change.audit({
    action: 'remove member',
    kind: 'Group',
    name: group.name,
    before: { username, role: old.role },
  });
  return group;
}
