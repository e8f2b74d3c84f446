/** Accounts for programs. Each belongs to one group, has tokens and no password, and outlasts whoever made it. */
import type { User } from '@slipway/db';
import { nameSchema, textSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import type { Caller } from '../access/actor.ts';
import { openGroup } from '../access/open.ts';
import { authorize } from '../access/policy.ts';
import type { UserChange } from '../change.ts';
import { alreadyExists, notFound } from '../errors.ts';
import { insertUser, SERVICE_SUFFIX } from './users.ts';

const requestSchema = z.object({
  group: z.string(),
  name: nameSchema.max(50),
  role: z.enum(['MEMBER', 'VIEWER'], { error: 'a service account can be a member or a viewer.' }).default('MEMBER'),
  description: textSchema(200).optional(),
});

export async function createServiceAccount(change: UserChange, input: unknown): Promise<User> {
  const { db } = change;
  const { name, role, description, ...request } = validate(requestSchema, input);
  const group = await openGroup(change, request.group, 'manage');
  const username = `${name}@${group.name}${SERVICE_SUFFIX}`;
  if (await db.user.findUnique({ where: { username } })) throw alreadyExists('service account', name);
  const user = await insertUser(db, { username, displayName: description, servesGroupId: group.id });
  await db.membership.create({ data: { groupId: group.id, userId: user.id, role } });
  await change.audit({ action: 'create', kind: 'User', name: username, after: { username, group: group.name, role } });
  return user;
}

export async function openServiceAccount({ db, actor }: Caller, username: string, field: string): Promise<User> {
  const user = await db.user.findUnique({ where: { username, servesGroupId: { not: null } } });
  const missing = () => notFound('service account', username, { field, fix: `Its name ends in "${SERVICE_SUFFIX}".` });
  return authorize(actor, 'manage', user, ({ servesGroupId }) => ({ groupId: servesGroupId ?? '' }), missing);
}
