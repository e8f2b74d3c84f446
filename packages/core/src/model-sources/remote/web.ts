/** The one way out for fetches: through the address guard, with limits, and with failures in words for the user. */
import { setMaxListeners } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { messageOf, SlipwayError } from '@slipway/specs';
import type { z } from 'zod';
import type { AddressPolicy } from '../../outgoing/policy.ts';
import { type Outgoing, requestOutside } from '../../outgoing/request.ts';
import type { ModelLogin } from '../login.ts';

const SILENCE_SECONDS = 120;
const PAUSES_MS = [100, 1000];
const MAX_DOCUMENT_BYTES = 32 * 2 ** 20;

/** A failure that may not happen again. Its message is for the user. */
export class Hiccup extends Error {}

export const refusal = (message: string): SlipwayError => new SlipwayError('BAD_USER_INPUT', message);

/** Gets over a short hiccup. A longer one is left to the fetch's next try. */
export async function persistently<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
  for (let tries = 0; ; tries++) {
    signal.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Hiccup) || tries === PAUSES_MS.length) throw error;
      await delay(PAUSES_MS[tries], undefined, { signal });
    }
  }
}

function connectionError(error: unknown, host: string): Error {
  if (error instanceof SlipwayError) return error;
  const { code = '', hostname = host } = error as NodeJS.ErrnoException & { hostname?: string };
  if (code === 'ENOTFOUND') return refusal(`The gateway knows no host "${hostname}". Check its spelling.`);
  if (code === 'EPROTO') return refusal(`${host} does not speak TLS on that port.`);
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    const fix = 'An administrator can add a private authority, with NODE_EXTRA_CA_CERTS.';
    return refusal(`The certificate of ${host}, or of where it redirects to, is not trusted (${code}). ${fix}`);
  }
  return new Hiccup(`${host} could not be reached (${code || messageOf(error)}).`);
}

export class Web {
  readonly signal: AbortSignal;
  readonly #policy: AddressPolicy;
  readonly #closing = new AbortController();

  constructor(policy: AddressPolicy, signal: AbortSignal) {
    this.#policy = policy;
    this.signal = AbortSignal.any([signal, this.#closing.signal]);
    setMaxListeners(0, this.signal);
  }

  /** Ends every request that is under way. The first reason becomes the signal's. */
  close(reason?: unknown): void {
    this.#closing.abort(reason);
  }

  /** Any answer but one that says to come back later. The caller reads or destroys it. */
  async request(url: string, outgoing: Partial<Omit<Outgoing, 'signal'>> = {}): Promise<IncomingMessage> {
    const { host } = new URL(url);
    const silence = new AbortController();
    const timer = setTimeout(() => silence.abort(), SILENCE_SECONDS * 1000);
    const signal = AbortSignal.any([this.signal, silence.signal]);
    const headers = { 'user-agent': 'slipway', 'accept-encoding': 'identity', ...outgoing.headers };
    const answer = await requestOutside(url, { method: 'GET', ...outgoing, headers, signal }, this.#policy)
      .catch((error: unknown) => {
        this.signal.throwIfAborted();
        if (silence.signal.aborted) throw new Hiccup(`${host} did not answer within ${SILENCE_SECONDS} seconds.`);
        throw connectionError(error, host);
      })
      .finally(() => clearTimeout(timer));
    answer.socket?.setTimeout(SILENCE_SECONDS * 1000, () => silence.abort());
    const { statusCode: status = 0 } = answer;
    if (status < 500 && status !== 429 && status !== 408) return answer;
    answer.destroy();
    throw new Hiccup(`${host} answered ${status}.`);
  }
}

export const rangeFrom = (offset: number): Record<string, string> => (offset > 0 ? { range: `bytes=${offset}-` } : {});

export const authorized = ({ authorization }: ModelLogin): Record<string, string> =>
  authorization ? { authorization } : {};

export function denied(what: string, why: string | number, { secret }: ModelLogin): SlipwayError {
  const fix = secret
    ? `Check the secret "${secret}", and what it may read.`
    : 'Put credentials in a secret, and name it as modelSecret.';
  return refusal(`Access to ${what} was refused (${why}). ${fix}`);
}

/** Lets only a success pass. `what` names the thing that was asked for, and holds no signature. */
export function succeeded(answer: IncomingMessage, what: string, login: ModelLogin): IncomingMessage {
  const { statusCode: status = 0 } = answer;
  if (status === 200 || status === 206) return answer;
  answer.destroy();
  if (status === 401 || status === 403) throw denied(what, status, login);
  if (status === 404 || status === 410) throw refusal(`There is no ${what} (${status}). Check the URI.`);
  throw refusal(`The request for ${what} was answered with ${status}.`);
}

/** A listing or an error, which unlike a file is held in memory. */
export async function readDocument(answer: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of answer as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_DOCUMENT_BYTES) break;
      chunks.push(chunk);
    }
  } catch {
    throw new Hiccup('The connection broke during a listing.');
  }
  if (size > MAX_DOCUMENT_BYTES) throw refusal('The server answered with far too long a listing. Check the endpoint.');
  return Buffer.concat(chunks);
}

/** `service` is what the server should have been. */
export async function readJson<T>(answer: IncomingMessage, schema: z.ZodType<T>, service: string): Promise<T> {
  const text = (await readDocument(answer)).toString();
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw refusal(`The server does not answer as ${service} does. Check the endpoint.`);
  }
}
