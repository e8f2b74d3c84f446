import type { Membership, Project, Queries, Token, TokenKind, User } from '@slipway/db';
import { prepared } from '@slipway/db';
import { badInput, SlipwayError, textSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import { type Actor, type Caller, type TokenScope, tokenScopes } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { canSeeUser, requireUnlimited, type Standing } from '../access/policy.ts';
import type { UserChange } from '../change.ts';
import { notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, type Maybe, matching, orderOf, type Page, paginateTable } from '../paging.ts';
import { hashOf, newCredential } from './credentials.ts';
import { openServiceAccount } from './service-accounts.ts';

export interface IssuedToken {
  token: Token;
  /** The token itself. Only its hash is kept. */
  secret: string;
}

const DAY_MS = 86_400_000;
const LAST_USED_PRECISION_MS = 60_000;
const prefixes: Record<TokenKind, string> = { API: 'swt_', SESSION: 'sws_' };

export async function issueToken(
  db: Queries,
  grant: {
    userId: string;
    kind: TokenKind;
    name: string;
    days: number;
    secret?: string;
    scopes?: TokenScope[];
    projectId?: string;
  },
): Promise<IssuedToken> {
  const { days, secret = newCredential(prefixes[grant.kind]), ...rest } = grant;
  const token = await db.token.create({
    data: {
      id: newId('tok'),
      ...rest,
      hash: hashOf(secret),
      hint: secret.length >= 32 ? secret.slice(-4) : '',
      expiresAt: new Date(Date.now() + days * DAY_MS),
    },
  });
  return { token, secret };
}

export function standingOf(
  token: Pick<Token, 'scopes'> & { user: { isAdmin: boolean; memberships: Membership[] } },
  project: Project | null,
): Standing {
  const { isAdmin, memberships } = token.user;
  const roles = new Map(memberships.map(({ groupId, role }) => [groupId, role]));
  return { isAdmin, roles, limits: token.scopes.length > 0 ? { scopes: token.scopes as TokenScope[], project } : null };
}

export const DISABLED = 'This account is disabled. An administrator can enable it again.';

type Credential = Omit<Token, 'name' | 'hash' | 'hint' | 'createdAt'> &
  Pick<User, 'username' | 'isAdmin' | 'disabledAt'> & { memberships: Membership[] };

export async function authenticate(db: Queries, secret: string): Promise<Actor> {
  // One statement, since every request begins with it.
  const [token] = await db.$queryRaw<Credential[]>`${prepared}
    SELECT t.id, "userId", kind, scopes, "projectId", "expiresAt", "lastUsedAt", username, "isAdmin", "disabledAt",
      (SELECT coalesce(json_agg(m), '[]') FROM (SELECT "groupId", role FROM "Membership" WHERE "userId" = u.id) AS m) AS memberships
    FROM "Token" t JOIN "User" u ON u.id = t."userId" WHERE hash = ${hashOf(secret)}`;
  if (!token) {
    throw new SlipwayError(
      'UNAUTHENTICATED',
      'The token is not valid: it was mistyped or revoked. Sign in, or run "slipway login".',
    );
  }
  if (token.disabledAt) throw new SlipwayError('UNAUTHENTICATED', DISABLED);
  const now = new Date();
  if (token.expiresAt <= now) {
    const day = token.expiresAt.toISOString().slice(0, 10);
    throw new SlipwayError('UNAUTHENTICATED', `The token expired on ${day}. Sign in, or run "slipway login".`);
  }
  if (now.getTime() - (token.lastUsedAt?.getTime() ?? 0) > LAST_USED_PRECISION_MS) {
    await db.token.updateMany({ where: { id: token.id }, data: { lastUsedAt: now } });
  }
  const { userId: id, username } = token;
  const project = token.projectId ? await db.project.findUniqueOrThrow({ where: { id: token.projectId } }) : null;
  return { id, username, ...standingOf({ ...token, user: token }, project), token: { id: token.id, kind: token.kind } };
}

const tokenRequestSchema = z.object({
  name: textSchema(100).trim().min(1),
  expiresInDays: z.int().min(1).max(3650).default(90),
  scopes: z.array(z.enum(tokenScopes)).min(1).optional(),
  project: z.string().optional(),
  serviceAccount: z.string().optional(),
});

/** Whose tokens the caller means: their own, or those of a service account that they manage. */
async function ownerOf(
  caller: Caller,
  serviceAccount: Maybe<string>,
): Promise<Pick<User, 'id' | 'username' | 'servesGroupId'>> {
  requireUnlimited(caller.actor);
  if (serviceAccount) return openServiceAccount(caller, serviceAccount, 'serviceAccount');
  return caller.db.user.findUniqueOrThrow({ where: { id: caller.actor.id } });
}

export async function createToken(change: UserChange, input: unknown): Promise<IssuedToken> {
  const { name, expiresInDays, serviceAccount, ...asked } = validate(tokenRequestSchema, input);
  const owner = await ownerOf(change, serviceAccount);
  // Otherwise revoking a token that leaked would not end what was made with it.
  if (owner.servesGroupId && !serviceAccount) {
    throw new SlipwayError('FORBIDDEN', "A service account's tokens are made by its group's admins.");
  }
  const project = asked.project === undefined ? null : await openProject(change, asked.project, 'read');
  if (project && owner.servesGroupId && project.groupId !== owner.servesGroupId) {
    throw badInput('project', 'belongs to another group than the service account.');
  }
  const scopes = tokenScopes.filter((scope) => asked.scopes?.includes(scope) ?? project !== null);
  const grant = { userId: owner.id, name, days: expiresInDays, scopes, projectId: project?.id };
  const issued = await issueToken(change.db, { ...grant, kind: 'API' });
  const after = { name, owner: owner.username, expiresInDays, scopes };
  await change.audit({ action: 'create', kind: 'Token', name: issued.token.id, project: project?.name, after });
  return issued;
}

export async function revokeToken(change: UserChange, id: string): Promise<void> {
  const { db, actor } = change;
  requireUnlimited(actor);
  const token = await db.token.findUnique({ where: { id, kind: 'API' }, include: { user: true } });
  if (!token || !canSeeUser(actor, token.user))
    throw notFound('token of yours with the id', id, { field: 'id', fix: 'List yours with "slipway get tokens".' });
  await db.token.delete({ where: { id } });
  await change.audit({
    action: 'revoke',
    kind: 'Token',
    name: id,
    before: { name: token.name, owner: token.user.username },
  });
}

export async function listTokens(
  caller: Caller,
  request: ListRequest & { serviceAccount?: Maybe<string> },
): Promise<Page<Token>> {
  const { id: userId } = await ownerOf(caller, request.serviceAccount);
  const where = { userId, kind: 'API' as const, ...matching(request.search, 'name') };
  return paginateTable(request, caller.db.token, where, orderOf(request));
}
