import type { Prisma, Queries, User } from '@slipway/db';
import { badInput, emailSchema, SlipwayError, textSchema, usernameSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import type { Caller } from '../access/actor.ts';
import { canSeeUser, requireAdmin, requireUnlimited } from '../access/policy.ts';
import { sameJson } from '../apply/applied.ts';
import { takeTurn, type UserChange } from '../change.ts';
import { alreadyExists, notFound, refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, type Maybe, matching, orderOf, type Page, paginateTable } from '../paging.ts';
import { describeWorkload } from '../workloads/workload.ts';
import { hashPassword, passwordSchema } from './passwords.ts';

export const SERVICE_SUFFIX = '.service';

export const profileSchema = z.object({
  username: usernameSchema.refine((name) => !name.endsWith(SERVICE_SUFFIX), {
    error: `must not end in "${SERVICE_SUFFIX}", which marks service accounts.`,
  }),
  displayName: textSchema(200).optional(),
  email: emailSchema.optional(),
  isAdmin: z.boolean().default(false),
});
export type Profile = z.infer<typeof profileSchema>;

export async function insertUser(db: Queries, data: Omit<Prisma.UserUncheckedCreateInput, 'id'>): Promise<User> {
  const { username } = data;
  if (await db.user.findUnique({ where: { username } })) throw alreadyExists('user', username, 'username');
  return db.user.create({ data: { id: newId('usr'), ...data } });
}

/** What the audit log keeps of an account. */
export function profileOf({ username, displayName, email, isAdmin, disabledAt }: User): object {
  return { username, displayName, email, isAdmin, disabled: disabledAt !== null };
}

export async function createUser({ db, actor, audit }: UserChange, input: unknown): Promise<User> {
  requireAdmin(actor, 'create users');
  const { password, ...profile } = validate(profileSchema.extend({ password: passwordSchema.optional() }), input);
  const user = await insertUser(db, { ...profile, passwordHash: password && (await hashPassword(password)) });
  await audit({ action: 'create', kind: 'User', name: user.username, after: profileOf(user) });
  return user;
}

export async function getUser({ db, actor }: Caller, username: string): Promise<User> {
  const user = await db.user.findUnique({ where: { username } });
  if (!user || !canSeeUser(actor, user)) throw notFound('user', username, { field: 'username' });
  return user;
}

/** A person's account is the administrators' to change, and a service account its group's admins' too. */
async function openAccount(caller: Caller, username: string, deed: string): Promise<User> {
  requireUnlimited(caller.actor);
  const user = await getUser(caller, username);
  if (!user.servesGroupId || user.id === caller.actor.id) requireAdmin(caller.actor, deed);
  return user;
}

export async function isLastAdministrator(db: Queries, { id, isAdmin }: User): Promise<boolean> {
  if (!isAdmin) return false;
  await takeTurn(db, 'administrators');
  return (await db.user.count({ where: { isAdmin: true, disabledAt: null, id: { not: id } } })) === 0;
}

async function keepAnAdministrator(db: Queries, user: User): Promise<void> {
  if (!(await isLastAdministrator(db, user))) return;
  throw new SlipwayError('CONFLICT', `"${user.username}" is the only administrator. Make another one first.`);
}

const clearable = <Schema extends z.ZodType<string>>(schema: Schema) =>
  z.preprocess((text) => (text === '' ? null : text), schema.nullable()).optional();

const updateSchema = z.object({
  displayName: clearable(textSchema(200)),
  email: clearable(emailSchema),
  isAdmin: z.boolean().optional(),
  disabled: z.boolean().optional(),
});

/** Disabling ends sign-ins and links for good. Tokens are only refused, and work again once the account is enabled. */
export async function updateUser(change: UserChange, username: string, input: unknown): Promise<User> {
  const { db } = change;
  const before = await openAccount(change, username, 'change accounts');
  const { disabled, ...profile } = validate(updateSchema, input);
  if (before.servesGroupId && profile.isAdmin)
    throw badInput('isAdmin', 'a service account cannot be an administrator.');
  if (disabled || profile.isAdmin === false) await keepAnAdministrator(db, before);
  const { id } = before;
  const state = disabled !== undefined && { disabledAt: disabled ? (before.disabledAt ?? new Date()) : null };
  const user = await db.user.update({ where: { id }, data: { ...profile, ...state } });
  if (disabled || user.email !== before.email) await db.passwordReset.deleteMany({ where: { userId: id } });
  if (disabled || !user.isAdmin) await db.passwordReset.deleteMany({ where: { madeById: id } });
  if (disabled) {
    await db.token.deleteMany({ where: { userId: id, kind: 'SESSION' } });
    await db.invitation.deleteMany({ where: { createdById: id } });
  }
  const facts = { before: profileOf(before), after: profileOf(user) };
  if (!sameJson(facts.before, facts.after))
    await change.audit({ action: 'update', kind: 'User', name: username, ...facts });
  return user;
}

/** Only an account that nothing names goes. One that has done work is disabled instead. */
export async function deleteUser(change: UserChange, username: string): Promise<void> {
  const { db } = change;
  const user = await openAccount(change, username, 'delete accounts');
  await keepAnAdministrator(db, user);
  const theirs = { where: { createdById: user.id }, take: 20 };
  refuseIfUsed('user', username, [
    ...(await db.workload.findMany(theirs)).map(describeWorkload),
    ...(await db.run.findMany({ ...theirs, select: { id: true } })).map(({ id }) => `run ${id}`),
    ...(await db.pipelineRevision.findMany({ ...theirs, select: { pipeline: true } })).map(
      ({ pipeline }) => `pipeline ${pipeline.name}`,
    ),
    ...(await db.trigger.findMany({ where: { ownerId: user.id }, take: 20 })).map(({ name }) => `trigger ${name}`),
    ...(await db.datasetVersion.findMany({ ...theirs, include: { dataset: true } })).map(
      ({ dataset, version }) => `datasets:/${dataset.name}/${version}`,
    ),
    ...(await db.modelVersion.findMany({ ...theirs, include: { model: true } })).map(
      ({ model, version }) => `models:/${model.name}/${version}`,
    ),
  ]);
  await db.passwordReset.deleteMany({ where: { madeById: user.id } });
  await db.user.delete({ where: { id: user.id } });
  await change.audit({ action: 'delete', kind: 'User', name: username, before: profileOf(user) });
}

export function listUsers(
  { db, actor }: Caller,
  request: ListRequest & { disabled?: Maybe<boolean> },
): Promise<Page<User>> {
  requireAdmin(actor, 'list users', 'read');
  const state = request.disabled == null ? {} : { disabledAt: request.disabled ? { not: null } : null };
  const where = { ...state, ...matching(request.search, 'username', 'displayName', 'email') };
  return paginateTable(request, db.user, where, orderOf(request, 'username'));
}
