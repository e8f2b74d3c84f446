import type { Queries, User } from '@slipway/db';
import { badInput, SlipwayError, validate } from '@slipway/specs';
import type { Actor, Caller } from '../access/actor.ts';
import { requireUnlimited } from '../access/policy.ts';
import { transactAs } from '../change.ts';
import type { Core } from '../core.ts';
import { hashPassword, passwordSchema, verifyPassword } from './passwords.ts';
import { limitGuesses } from './rate-limit.ts';
import { DISABLED, type IssuedToken, issueToken } from './tokens.ts';

const SESSION_DAYS = 14;

export type Session = IssuedToken & { user: User };

export async function startSession(db: Queries, user: User, days = SESSION_DAYS): Promise<Session> {
  if (user.disabledAt) throw new SlipwayError('UNAUTHENTICATED', DISABLED);
  return { ...(await issueToken(db, { userId: user.id, kind: 'SESSION', name: 'session', days })), user };
}

async function userWith(db: Queries, username: string, password: string, address: string): Promise<User | null> {
  const user = await db.user.findUnique({ where: { username } });
  return (await limitGuesses(db, username, address, () => verifyPassword(password, user?.passwordHash ?? null)))
    ? user
    : null;
}

/** Not a transaction: a wrong guess must count although the call fails. */
export async function signIn(
  { db }: Core,
  input: { username: string; password: string },
  address: string,
): Promise<Session> {
  const user = await userWith(db, input.username.trim().toLowerCase(), input.password, address);
  if (!user) throw new SlipwayError('UNAUTHENTICATED', 'The username or the password is wrong.');
  return startSession(db, user);
}

/** False when the caller came with an API token, which only revoking ends. */
export async function signOut({ db, actor }: Caller): Promise<boolean> {
  const { count } = await db.token.deleteMany({ where: { id: actor.token.id, kind: 'SESSION' } });
  return count > 0;
}

/** Also ends the user's other sign-ins, in case the old password was known to someone else. */
export async function changePassword(
  core: Core,
  actor: Actor,
  input: { currentPassword: string; newPassword: string },
  address: string,
): Promise<User> {
  requireUnlimited(actor);
  const newPassword = validate(passwordSchema, input.newPassword, 'newPassword');
  if (!(await userWith(core.db, actor.username, input.currentPassword, address)))
    throw badInput('currentPassword', 'is wrong.');
  const passwordHash = await hashPassword(newPassword);
  return transactAs(core, actor, async ({ db, audit }) => {
    await db.token.deleteMany({ where: { userId: actor.id, kind: 'SESSION', id: { not: actor.token.id } } });
    await db.passwordReset.deleteMany({ where: { userId: actor.id } });
    await audit({ action: 'change password', kind: 'User', name: actor.username });
    return db.user.update({ where: { id: actor.id }, data: { passwordHash } });
  });
}

export async function forgetExpiredSessions(db: Queries): Promise<void> {
  const past = { lt: new Date() };
  await db.token.deleteMany({ where: { kind: 'SESSION', expiresAt: past } });
  await db.invitation.deleteMany({ where: { expiresAt: past } });
  await db.passwordReset.deleteMany({ where: { expiresAt: past } });
  await db.rateLimit.deleteMany({ where: { resetsAt: past } });
}
