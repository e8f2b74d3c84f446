import type { User } from '@slipway/db';
import { textSchema, usernameSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import type { Caller } from '../access/actor.ts';
import { canSeeUser, requireAdmin } from '../access/policy.ts';
import type { UserChange } from '../change.ts';
import { alreadyExists, notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, matching, orderOf, type Page, paginateTable } from '../paging.ts';
import { hashPassword, passwordSchema } from './passwords.ts';

const newUserSchema = z.object({
  username: usernameSchema,
  password: passwordSchema,
  displayName: textSchema(200).optional(),
  email: z.email('must be an address like "name@example.com".').optional(),
  isAdmin: z.boolean().default(false),
});

export async function createUser({ db, actor, audit }: UserChange, input: unknown): Promise<User> {
  requireAdmin(actor, 'create users');
  const { password, ...profile } = validate(newUserSchema, input);
  const { username } = profile;
  if (await db.user.findUnique({ where: { username } })) throw alreadyExists('user', username, 'username');
  await audit({ action: 'create', kind: 'User', name: username, after: profile });
  return db.user.create({ data: { id: newId('usr'), ...profile, passwordHash: await hashPassword(password) } });
}

export async function getUser({ db, actor }: Caller, username: string): Promise<User> {
  const user = await db.user.findUnique({ where: { username } });
  if (!user || !canSeeUser(actor, user.id)) throw notFound('user', username, { field: 'username' });
  return user;
}

export function listUsers({ db, actor }: Caller, request: ListRequest): Promise<Page<User>> {
  requireAdmin(actor, 'list users');
  return paginateTable(
    request,
    db.user,
    matching(request.search, 'username', 'displayName', 'email'),
    orderOf(request, 'username'),
  );
}
