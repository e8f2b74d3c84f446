import { createHash, randomBytes } from 'node:crypto';
import type { Queries, Token, TokenKind } from '@slipway/db';
import { SlipwayError, textSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import type { Actor, Caller } from '../access/actor.ts';
import type { UserChange } from '../change.ts';
import { notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, matching, orderOf, type Page, paginateTable } from '../paging.ts';

export interface IssuedToken {
  token: Token;
  /** The token itself. Only its hash is kept. */
  secret: string;
}

const DAY_MS = 86_400_000;
const LAST_USED_PRECISION_MS = 60_000;
const prefixes: Record<TokenKind, string> = { API: 'swt_', SESSION: 'sws_' };

function hashOf(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export async function issueToken(
  db: Queries,
  grant: { userId: string; kind: TokenKind; name: string; days: number; secret?: string },
): Promise<IssuedToken> {
  const { userId, kind, name, days, secret = prefixes[kind] + randomBytes(32).toString('base64url') } = grant;
  const token = await db.token.create({
    data: {
      id: newId('tok'),
      userId,
      kind,
      name,
      hash: hashOf(secret),
      hint: secret.length >= 32 ? secret.slice(-4) : '',
      expiresAt: new Date(Date.now() + days * DAY_MS),
    },
  });
  return { token, secret };
}

export async function authenticate(db: Queries, secret: string): Promise<Actor> {
  const token = await db.token.findUnique({
    where: { hash: hashOf(secret) },
    include: { user: { include: { memberships: true } } },
  });
  if (!token) {
    throw new SlipwayError(
      'UNAUTHENTICATED',
      'The token is not valid: it was mistyped or revoked. Sign in, or run "slipway login".',
    );
  }
  const now = new Date();
  if (token.expiresAt <= now) {
    const day = token.expiresAt.toISOString().slice(0, 10);
    throw new SlipwayError('UNAUTHENTICATED', `The token expired on ${day}. Sign in, or run "slipway login".`);
  }
  if (now.getTime() - (token.lastUsedAt?.getTime() ?? 0) > LAST_USED_PRECISION_MS) {
    await db.token.updateMany({ where: { id: token.id }, data: { lastUsedAt: now } });
  }
  const { id, username, isAdmin, memberships } = token.user;
  const roles = new Map(memberships.map(({ groupId, role }) => [groupId, role]));
  return { id, username, isAdmin, roles, token: { id: token.id, kind: token.kind } };
}

const tokenRequestSchema = z.object({
  name: textSchema(100).trim().min(1),
  expiresInDays: z.int().min(1).max(3650).default(90),
});

export async function createToken(change: UserChange, input: unknown): Promise<IssuedToken> {
  const { name, expiresInDays } = validate(tokenRequestSchema, input);
  const issued = await issueToken(change.db, { userId: change.actor.id, kind: 'API', name, days: expiresInDays });
  await change.audit({ action: 'create', kind: 'Token', name: issued.token.id, after: { name, expiresInDays } });
  return issued;
}

export async function revokeToken(change: UserChange, id: string): Promise<void> {
  const { count } = await change.db.token.deleteMany({ where: { id, userId: change.actor.id, kind: 'API' } });
  if (count === 0)
    throw notFound('token of yours with the id', id, { field: 'id', fix: 'List yours with "slipway get tokens".' });
  await change.audit({ action: 'revoke', kind: 'Token', name: id });
}

export function listTokens({ db, actor }: Caller, request: ListRequest): Promise<Page<Token>> {
  const where = { userId: actor.id, kind: 'API' as const, ...matching(request.search, 'name') };
  return paginateTable(request, db.token, where, orderOf(request));
}
