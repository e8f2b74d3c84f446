import type { Queries, User } from '@slipway/db';
import { badInput, SlipwayError, validate } from '@slipway/specs';
import type { Actor } from '../access/actor.ts';
import { requireAdmin } from '../access/policy.ts';
import { auditAs, transact, transactAs } from '../change.ts';
import type { Core } from '../core.ts';
import { escapeLike } from '../paging.ts';
import { readSettings } from '../settings/read.ts';
import { hashOf } from './credentials.ts';
import { deadLink, type Link, mailLink, newLink, type SentLink } from './links.ts';
import { hashPassword, passwordSchema } from './passwords.ts';
import { countAttempt } from './rate-limit.ts';
import { getUser } from './users.ts';

const MOST_REQUESTS = { perAddress: 20, perUser: 3 };

/** An administrator's link replaces the user's others. One that anyone can ask for must not. */
export async function issuePasswordLink(
  db: Queries,
  { userId, madeById }: { userId: string; madeById?: string },
  publicUrl: string,
  days: number,
): Promise<Link> {
  const { url, ...stored } = newLink(`${publicUrl}/reset-password`, days);
  await db.passwordReset.deleteMany({ where: madeById ? { userId } : { userId, madeById: null } });
  await db.passwordReset.create({ data: { userId, madeById, ...stored } });
  return { url, expiresAt: stored.expiresAt };
}

export function mailPasswordLink(
  core: Core,
  { username, email }: Pick<User, 'username' | 'email'>,
  link: Link,
): Promise<SentLink> {
  return mailLink(core, link, email, (name) => ({
    subject: `Choose your password for ${name}`,
    text: `You can choose a password for your account ${username} at ${name} here. If you did not expect this, ignore it.`,
  }));
}

/** The old password works until the link is used. */
export async function createPasswordReset(
  core: Core,
  actor: Actor,
  username: string,
  publicUrl: string,
): Promise<SentLink> {
  requireAdmin(actor, 'reset passwords');
  const { user, link } = await transactAs(core, actor, async (change) => {
    const found = await getUser(change, username);
    if (found.servesGroupId) throw badInput('username', 'is a service account, which has tokens and no password.');
    if (found.disabledAt) throw badInput('username', 'is disabled. Enable the account first.');
    await change.audit({ action: 'create password link', kind: 'User', name: username });
    return {
      user: found,
      link: await issuePasswordLink(change.db, { userId: found.id, madeById: actor.id }, publicUrl, 1),
    };
  });
  return mailPasswordLink(core, user, link);
}

async function mailResets(core: Core, who: string, publicUrl: string): Promise<void> {
  const named = [{ username: who }, { email: { equals: escapeLike(who), mode: 'insensitive' as const } }];
  // An account of the single sign-on, or one made for it, must not get a way in that the provider cannot close.
  const canReset = { disabledAt: null, passwordHash: { not: null }, ssoIdentity: null, email: { not: null } };
  for (const user of await core.db.user.findMany({ where: { OR: named, ...canReset }, take: 5 })) {
    if ((await countAttempt(core.db, `reset user ${user.id}`)).count > MOST_REQUESTS.perUser) continue;
    const link = await transact(core, async (change) => {
      await auditAs(change, 'someone not signed in', {
        action: 'request password link',
        kind: 'User',
        name: user.username,
      });
      return issuePasswordLink(change.db, { userId: user.id }, publicUrl, 1 / 24);
    });
    const { mailError } = await mailPasswordLink(core, user, link);
    if (mailError) core.log.warn({ username: user.username, mailError }, 'could not mail a password link');
  }
}

/** Answers the same, and as fast, whether or not there is such an account. */
export async function requestPasswordReset(core: Core, who: string, address: string, publicUrl: string): Promise<void> {
  if (!(await readSettings(core.db)).smtp) {
    throw new SlipwayError('CONFLICT', 'This installation sends no mail. Ask an administrator for a link.');
  }
  if ((await countAttempt(core.db, `reset address ${address.slice(0, 64)}`)).count > MOST_REQUESTS.perAddress) {
    throw new SlipwayError('RATE_LIMITED', 'Too many links were asked for. Try again in a quarter of an hour.');
  }
  mailResets(core, who.trim().toLowerCase(), publicUrl).catch((err: unknown) =>
    core.log.warn({ err }, 'a password reset failed'),
  );
}

export async function openPasswordReset(db: Queries, secret: string): Promise<User> {
  const user = await db.user.findFirst({
    where: { resets: { some: { hash: hashOf(secret), expiresAt: { gt: new Date() } } } },
  });
  if (!user) throw deadLink('Ask for a new one.');
  return user;
}

/** Also ends the user's sign-ins, in case the old password was known to someone else. */
export async function resetPassword(core: Core, secret: string, password: string): Promise<User> {
  await openPasswordReset(core.db, secret);
  const passwordHash = await hashPassword(validate(passwordSchema, password, 'password'));
  return transact(core, async (change) => {
    const { db } = change;
    const { id, username } = await openPasswordReset(db, secret);
    await db.passwordReset.delete({ where: { hash: hashOf(secret) } });
    await db.passwordReset.deleteMany({ where: { userId: id } });
    await db.token.deleteMany({ where: { userId: id, kind: 'SESSION' } });
    await auditAs(change, username, { action: 'reset password', kind: 'User', name: username });
    return db.user.update({ where: { id }, data: { passwordHash } });
  });
}
