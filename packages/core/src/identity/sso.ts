/** From what an OpenID Connect provider vouches for to an account and its memberships. */

import type { Group, GroupRole, User } from '@slipway/db';
import { check, emailSchema, SlipwayError, storable } from '@slipway/specs';
import { sameJson } from '../apply/applied.ts';
import { auditAs, type Change, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { groupSpecOf } from '../groups/spec.ts';
import { type Session, startSession } from './sessions.ts';
import { insertUser, isLastAdministrator, profileOf, profileSchema } from './users.ts';

/** Short, because the provider is asked only at sign-in whether someone still belongs. */
const SESSION_DAYS = 1;
const ACTOR = 'single sign-on';

export interface Vouched {
  issuer: string;
  subject: string;
  username: string | undefined;
  name: string | undefined;
  email: string | undefined;
  emailIsVerified: boolean;
  groups: string[];
}

/** Keycloak writes a group as a path, with or without the first slash, as its mapper is set. */
const bare = (value: string): string => value.replace(/^\//, '');

function roleIn(group: Group, claimed: Set<string>): GroupRole | undefined {
  const { admin, member, viewer } = groupSpecOf(group).sso ?? { member: [group.name] };
  const gives = (values: string[] = []): boolean => values.some((value) => claimed.has(bare(value)));
  if (gives(admin)) return 'ADMIN';
  if (gives(member)) return 'MEMBER';
  return gives(viewer) ? 'VIEWER' : undefined;
}

/** Memberships that someone set by hand are left alone. */
async function syncMemberships(change: Change, { id: userId, username }: User, claimed: Set<string>): Promise<void> {
  const { db } = change;
  const held = new Map((await db.membership.findMany({ where: { userId } })).map((row) => [row.groupId, row]));
  for (const group of await db.group.findMany()) {
    const [old, role] = [held.get(group.id), roleIn(group, claimed)];
    if (old?.role === role || old?.fromSso === false) continue;
    const key = { groupId: group.id, userId };
    await db.membership.deleteMany({ where: key });
    if (role) await db.membership.create({ data: { ...key, role, fromSso: true } });
    const facts = { before: old && { username, role: old.role }, after: role && { username, role } };
    await auditAs(change, ACTOR, {
      action: role ? 'set member' : 'remove member',
      kind: 'Group',
      name: group.name,
      ...facts,
    });
  }
}

function usernameFor({ username, email, subject }: Vouched): string {
  const simplified = [username, email, subject].map((name) => name?.toLowerCase().replace(/[^a-z0-9._@+-]+/g, '-'));
  const usable = simplified.find((name) => !check(profileSchema.shape.username, name).problems);
  if (!usable)
    throw new SlipwayError('FORBIDDEN', 'The provider gave no username or address that an account can be named after.');
  return usable;
}

/** A name alone proves nothing, since people can often choose theirs. An account made beforehand is taken over only with its address. */
async function findOrCreate(change: Change, vouched: Vouched): Promise<User> {
  const { db } = change;
  const ssoIdentity = `${vouched.issuer} ${vouched.subject}`;
  const known = await db.user.findUnique({ where: { ssoIdentity } });
  if (known) return known;

  const username = usernameFor(vouched);
  const namesake = await db.user.findUnique({ where: { username } });
  if (!namesake) {
    const user = await insertUser(db, { username, ssoIdentity });
    await auditAs(change, ACTOR, { action: 'create', kind: 'User', name: username, after: profileOf(user) });
    return user;
  }
  const hasAddress =
    vouched.emailIsVerified && vouched.email && namesake.email?.toLowerCase() === vouched.email.toLowerCase();
  // Whoever chose a password for the account could otherwise share it with the person who now arrives.
  if (!hasAddress || namesake.ssoIdentity || namesake.passwordHash) {
    throw new SlipwayError(
      'CONFLICT',
      `Another account is already called "${username}". Sign in to it with its password, or ask an administrator.`,
    );
  }
  await db.passwordReset.deleteMany({ where: { userId: namesake.id } });
  await auditAs(change, ACTOR, { action: 'link', kind: 'User', name: username, after: { ssoIdentity } });
  return db.user.update({ where: { id: namesake.id }, data: { ssoIdentity } });
}

/** With an `adminGroup`, the claim also decides who is an administrator. */
export function signInVouched(core: Core, vouched: Vouched, adminGroup: string | undefined): Promise<Session> {
  const claimed = new Set(vouched.groups.map(bare));
  return transact(core, async (change) => {
    const { db } = change;
    const before = await findOrCreate(change, vouched);
    const isAdmin = adminGroup
      ? claimed.has(bare(adminGroup)) || (await isLastAdministrator(db, before))
      : before.isAdmin;
    const data = {
      isAdmin,
      displayName: vouched.name ? storable(vouched.name.slice(0, 200)) : before.displayName,
      email: check(emailSchema, vouched.email).value ?? before.email,
    };
    const user = { ...before, ...data };
    const facts = { before: profileOf(before), after: profileOf(user) };
    if (!sameJson(facts.before, facts.after)) {
      await db.user.update({ where: { id: user.id }, data });
      if (!isAdmin) await db.passwordReset.deleteMany({ where: { madeById: user.id } });
      await auditAs(change, ACTOR, { action: 'update', kind: 'User', name: user.username, ...facts });
    }
    await syncMemberships(change, user, claimed);
    return startSession(db, user, SESSION_DAYS);
  });
}
