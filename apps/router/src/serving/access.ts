import { hash } from 'node:crypto';
import { type DeploymentRoute, quote } from '@slipway/specs';
import { Refusal } from '../refusal.ts';
import type { TableSync } from '../table/sync.ts';

const AUTHORIZATION = /^(?:Bearer +(\S+)|Basic +([A-Za-z\d+/]+=*))$/i;

export interface Credentials {
  hash: string;
  /** Only Basic authentication has one. */
  user: string | undefined;
}

/** A member of the project, the holder of a client token, or anyone at a public endpoint. */
export type Standing = 'member' | 'client' | 'anyone';

export function credentialsOf(authorization: string | undefined): Credentials | undefined {
  const match = AUTHORIZATION.exec(authorization ?? '');
  if (!match) return undefined;
  if (match[1]) return { hash: hash('sha256', match[1]), user: undefined };
  const pair = Buffer.from(match[2] ?? '', 'base64').toString();
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { hash: hash('sha256', pair.slice(colon + 1)), user: pair.slice(0, colon) };
}

function unauthenticated(message: string, challenge = ', error="invalid_token"'): Refusal {
  return new Refusal(401, message, { 'www-authenticate': `Bearer realm="slipway"${challenge}` });
}

/** Decides who may call an endpoint. Only hashes are compared, so timing tells nothing of a token. */
export class Access {
  readonly #sync: TableSync;
  readonly #routingKeyHash: string;

  constructor(sync: TableSync, routingKey: string) {
    this.#sync = sync;
    this.#routingKeyHash = hash('sha256', routingKey);
  }

  /** A refusal is the same whether the deployment exists or not, unless the token is one of its own. */
  judge(credentials: Credentials | undefined, project: string, route: DeploymentRoute | undefined): Standing | Refusal {
    // The gateway calls with this key for users whom it has authorised itself.
    if (credentials?.hash === this.#routingKeyHash) return 'member';
    const { table, stale } = this.#sync;
    if (!table || stale) {
      const why = table ? 'for longer than SLIPWAY_ROUTER_MAX_STALE' : 'since it started';
      const message = `The router cannot check tokens: it has not heard from the gateway ${why}. Check that the gateway and its database are running.`;
      return new Refusal(503, message, { 'retry-after': '5' });
    }

    const grant = credentials && table.token(credentials.hash);
    const current = grant !== undefined && grant.expiresAt > Date.now();
    if (current && (grant.projects === 'all' || grant.projects.has(project))) return 'member';
    const client = route?.endpoint.clients.find(
      ({ hash, name }) => hash === credentials?.hash && (credentials.user ?? name) === name,
    );
    if (client && (client.expiresAt ?? Infinity) > Date.now()) return 'client';
    // Some clients cannot be kept from sending a key, so a public endpoint overlooks a wrong one.
    if (route?.endpoint.public) return 'anyone';

    if (!credentials) return unauthenticated('Send an API token in the header "Authorization: Bearer <token>".', '');
    if (client) return unauthenticated("The client token has expired. Ask the endpoint's owner for a new one.");
    if (!grant) {
      return unauthenticated('The token is unknown, expired, revoked or for another endpoint. Create a new API token.');
    }
    if (!current) return unauthenticated('The token has expired. Create a new API token.');
    const message = `The token has no access to a project ${quote(project)}. Check the name, or ask to join its group.`;
    return new Refusal(403, message);
  }

  /** The deployments of a project that the caller may call. Who may call none is refused, unless a member. */
  survey(
    credentials: Credentials | undefined,
    project: string,
  ): { member: boolean; routes: DeploymentRoute[] } | Refusal {
    const all = this.#sync.table?.deployments(project) ?? [];
    const verdict = this.judge(credentials, project, undefined);
    if (!(verdict instanceof Refusal)) return { member: true, routes: all };
    const routes = all.filter(
      (route) =>
        (route.endpoint.public || route.endpoint.clients.length > 0) &&
        !(this.judge(credentials, project, route) instanceof Refusal),
    );
    return routes.length > 0 ? { member: false, routes } : verdict;
  }
}
