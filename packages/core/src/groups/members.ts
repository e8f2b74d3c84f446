import type { Group, GroupRole } from '@slipway/db';
import { openGroup } from '../access/open.ts';
import type { UserChange } from '../change.ts';
import { notFound } from '../errors.ts';

interface Member {
  group: string;
  username: string;
}

export async function setMembership(change: UserChange, member: Member, role: GroupRole): Promise<Group> {
  const { username } = member;
  const group = await openGroup(change, member.group, 'manage');
  const user = await change.db.user.findUnique({ where: { username } });
  if (!user) throw notFound('user', username, { field: 'username', fix: 'An administrator must create them first.' });
  const key = { groupId: group.id, userId: user.id };
  await change.db.membership.upsert({ where: { groupId_userId: key }, create: { ...key, role }, update: { role } });
  await change.audit({ action: 'set member', kind: 'Group', name: group.name, after: { username, role } });
  return group;
}

export async function removeMembership(change: UserChange, member: Member): Promise<Group> {
  const { username } = member;
  const group = await openGroup(change, member.group, 'manage');
  const { count } = await change.db.membership.deleteMany({ where: { groupId: group.id, user: { username } } });
  if (count === 0) throw notFound('member', username, { field: 'username' });
  await change.audit({ action: 'remove member', kind: 'Group', name: group.name, before: { username } });
  return group;
}
