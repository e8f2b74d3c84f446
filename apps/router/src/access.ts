import { hash } from 'node:crypto';
import { quote } from '@slipway/specs';
import { Refusal } from './exchange.ts';
import type { TableSync } from './table/sync.ts';

const BEARER = /^Bearer +(\S+)$/i;

function unauthenticated(message: string, challenge = ', error="invalid_token"'): Refusal {
  return new Refusal(401, message, { 'www-authenticate': `Bearer realm="slipway"${challenge}` });
}

/** Decides who may call a project's endpoints. Only hashes are compared, so timing tells nothing of a token. */
export class Access {
  readonly #sync: TableSync;
  readonly #routingKeyHash: string;

  constructor(sync: TableSync, routingKey: string) {
    this.#sync = sync;
    this.#routingKeyHash = hash('sha256', routingKey);
  }

  async check(authorization: string | undefined, project: string): Promise<void> {
    const token = BEARER.exec(authorization ?? '')?.[1];
    if (!token) throw unauthenticated('Send an API token in the header "Authorization: Bearer <token>".', '');
    const tokenHash = hash('sha256', token);
    // The gateway calls with this key for users whom it has authorised itself.
    if (tokenHash === this.#routingKeyHash) return;
    if (!this.#refusalOf(tokenHash, project)) return;
    await this.#sync.catchUp();
    const refusal = this.#refusalOf(tokenHash, project);
    if (refusal) throw refusal;
  }

  #refusalOf(tokenHash: string, project: string): Refusal | undefined {
    const { table, stale } = this.#sync;
    if (!table || stale) {
      const why = table ? 'for longer than SLIPWAY_ROUTER_MAX_STALE' : 'since it started';
      const message = `The router cannot check tokens: it has not heard from the gateway ${why}. Check that the gateway and its database are running.`;
      return new Refusal(503, message, { 'retry-after': '5' });
    }
    const grant = table.token(tokenHash);
    if (!grant) return unauthenticated('The token is unknown, expired or revoked. Create a new API token.');
    if (grant.expiresAt <= Date.now()) return unauthenticated('The token has expired. Create a new API token.');
    if (grant.projects === 'all' || grant.projects.has(project)) return undefined;
    return new Refusal(
      403,
      `The token has no access to a project ${quote(project)}. Check the name, or ask to join its group.`,
    );
  }
}
