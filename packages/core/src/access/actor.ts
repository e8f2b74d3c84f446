import type { GroupRole, Queries, TokenKind } from '@slipway/db';

/** A user, as proven by a token, with what the policy needs to know of them. */
export interface Actor {
  id: string;
  username: string;
  isAdmin: boolean;
  /** By group id. */
  roles: ReadonlyMap<string, GroupRole>;
  token: { id: string; kind: TokenKind };
}

/** Who asks, and where to look. */
export interface Caller {
  db: Queries;
  actor: Actor;
}
