import type { Group, Invitation, Queries, User } from '@slipway/db';
import { emailSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import type { Actor, Caller } from '../access/actor.ts';
import { openGroup } from '../access/open.ts';
import { can, requireAdmin } from '../access/policy.ts';
import { auditAs, transact, transactAs, type UserChange } from '../change.ts';
import type { Core } from '../core.ts';
import { notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { type Maybe, type Page, type PageRequest, paginateTable } from '../paging.ts';
import { hashOf } from './credentials.ts';
import { deadLink, mailLink, newLink, type SentLink } from './links.ts';
import { hashPassword, passwordSchema } from './passwords.ts';
import { insertUser, profileOf, profileSchema } from './users.ts';

const requestSchema = z.object({
  group: z.string().optional(),
  role: z.enum(['ADMIN', 'MEMBER', 'VIEWER']).default('MEMBER'),
  email: emailSchema.optional(),
  expiresInDays: z.int().min(1).max(30).default(1),
});

async function openInviting(caller: Caller, group: Maybe<string>): Promise<Group | null> {
  if (group) return openGroup(caller, group, 'manage');
  requireAdmin(caller.actor, 'handle invitations without naming a group');
  return null;
}

export async function createInvitation(
  core: Core,
  actor: Actor,
  input: unknown,
  publicUrl: string,
): Promise<SentLink & { id: string }> {
  const { expiresInDays, ...request } = validate(requestSchema, input);
  const { role, email = null } = request;
  const id = newId('inv');
  const { hash, ...link } = newLink(`${publicUrl}/join`, expiresInDays);
  await transactAs(core, actor, async (change) => {
    const groupId = (await openInviting(change, request.group))?.id;
    await change.db.invitation.create({
      data: { id, hash, email, groupId, role, createdById: actor.id, expiresAt: link.expiresAt },
    });
    await change.audit({ action: 'create', kind: 'Invitation', name: id, after: { ...request, expiresInDays } });
  });
  const sent = await mailLink(core, link, email, (name) => ({
    subject: `You are invited to ${name}`,
    text: `${actor.username} invites you to ${name}${request.group ? `, in the group ${request.group}` : ''}. Make your account here:`,
  }));
  return { ...sent, id };
}

export async function listInvitations(
  caller: Caller,
  request: PageRequest & { group?: Maybe<string> },
): Promise<Page<Invitation>> {
  const where = { groupId: (await openInviting(caller, request.group))?.id, expiresAt: { gt: new Date() } };
  return paginateTable(request, caller.db.invitation, where, [
    ['createdAt', 'desc'],
    ['id', 'desc'],
  ]);
}

export async function revokeInvitation(change: UserChange, id: string): Promise<void> {
  const { db, actor } = change;
  const invitation = await db.invitation.findUnique({ where: { id } });
  // No one but an administrator manages the group that does not exist.
  if (!invitation || !can(actor, 'manage', { groupId: invitation.groupId ?? '' }))
    throw notFound('invitation', id, { field: 'id' });
  await db.invitation.delete({ where: { id } });
  await change.audit({
    action: 'revoke',
    kind: 'Invitation',
    name: id,
    before: { email: invitation.email, role: invitation.role },
  });
}

/** An invitation is only as good as its maker's right to invite. */
export async function openInvitation(db: Queries, secret: string): Promise<Invitation & { group: Group | null }> {
  const where = { hash: hashOf(secret), expiresAt: { gt: new Date() } };
  const invitation = await db.invitation.findUnique({ where, include: { group: true } });
  const manages = { memberships: { some: { groupId: invitation?.groupId ?? '', role: 'ADMIN' as const } } };
  const maker =
    invitation && (await db.user.count({ where: { id: invitation.createdById, OR: [{ isAdmin: true }, manages] } }));
  if (!invitation || !maker) throw deadLink('Ask for a new invitation.');
  return invitation;
}

const acceptanceSchema = profileSchema.pick({ username: true, displayName: true }).extend({ password: passwordSchema });

/** The address is the one that was invited, never one that the newcomer names: resets and single sign-on trust it. */
export async function acceptInvitation(core: Core, secret: string, input: unknown): Promise<User> {
  await openInvitation(core.db, secret);
  const { password, ...profile } = validate(acceptanceSchema, input);
  const passwordHash = await hashPassword(password);
  return transact(core, async (change) => {
    const { db } = change;
    const { id, email, group, role } = await openInvitation(db, secret);
    await db.invitation.delete({ where: { id } });
    const user = await insertUser(db, { ...profile, email, passwordHash });
    if (group) await db.membership.create({ data: { groupId: group.id, userId: user.id, role } });
    const after = { ...profileOf(user), invitation: id, ...(group && { group: group.name, role }) };
    await auditAs(change, user.username, { action: 'accept invitation', kind: 'User', name: user.username, after });
    return user;
  });
}
