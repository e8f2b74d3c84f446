import type { GroupRole, Queries, TokenKind } from '@slipway/db';

export const tokenScopes = ['read', 'write', 'predict'] as const;
export type TokenScope = (typeof tokenScopes)[number];

/** What a token is limited to. It never allows more than its owner may do. */
export interface Limits {
  scopes: readonly TokenScope[];
  project: { id: string; groupId: string; name: string } | null;
}

/** A user, as proven by a token, with what the policy needs to know of them. */
export interface Actor {
  id: string;
  username: string;
  isAdmin: boolean;
  /** By group id. */
  roles: ReadonlyMap<string, GroupRole>;
  /** Null for a sign-in, and for a token that may do all that its owner may. */
  limits: Limits | null;
  token: { id: string; kind: TokenKind };
  /** The triggers that led to what they do, in order. None when a person asks. */
  chain?: string[];
}

/** Who asks, and where to look. */
export interface Caller {
  db: Queries;
  actor: Actor;
}
