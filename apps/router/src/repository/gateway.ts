import { type ErrorCode, errorStatus } from '@slipway/specs';
import { request } from 'undici';
import { Refusal, TRY_AGAIN } from '../refusal.ts';

const TIMEOUT_MS = 30_000;

interface Answer<Data> {
  data?: Data | null;
  errors?: { message: string; extensions?: { code?: ErrorCode } }[];
}

/** A member may also send a token as the password of Basic authentication, which the gateway does not take. */
function asBearer(authorization: string): string {
  const basic = /^basic\s+(\S+)/i.exec(authorization)?.[1];
  if (!basic) return authorization;
  const pair = Buffer.from(basic, 'base64').toString();
  return `Bearer ${pair.slice(pair.indexOf(':') + 1)}`;
}

/** The gateway's API with the caller's own token, so that the gateway decides what is allowed and records who did it. */
export class Gateway {
  readonly #url: string;
  readonly #authorization: string;

  constructor(url: string, authorization: string) {
    this.#url = `${url}/graphql`;
    this.#authorization = asBearer(authorization);
  }

  async ask<Data>(query: string, variables: object): Promise<Data> {
    const headers = { authorization: this.#authorization, 'content-type': 'application/json' };
    const body = JSON.stringify({ query, variables });
    const answer = await request(this.#url, { method: 'POST', headers, body, signal: AbortSignal.timeout(TIMEOUT_MS) })
      .then((reply) => reply.body.json() as Promise<Answer<Data>>)
      .catch(() => undefined);
    const [error] = answer?.errors ?? [];
    if (error) throw new Refusal(errorStatus[error.extensions?.code ?? 'INTERNAL_SERVER_ERROR'] ?? 500, error.message);
    if (answer?.data) return answer.data;
    throw new Refusal(503, 'The gateway does not answer, so nothing can be loaded or unloaded now.', TRY_AGAIN);
  }
}
