import { randomUUID } from 'node:crypto';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { DeploymentRoute } from '@slipway/specs';

/** An answer other than success, with a message written for the caller. */
export class Refusal extends Error {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;

  constructor(status: number, message: string, headers: OutgoingHttpHeaders = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

/** The code that proxies commonly log for a reply that was never completed. */
const UNFINISHED = 499;
const REQUEST_ID = /^[\w.:-]{1,128}$/;

/** One request and its reply. Every reply's headers are made here, and none is copied from a model server. */
export class Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly id: string;
  readonly path: string;
  readonly startedAt = performance.now();
  /** Set once the request is known to be for it. */
  deployment: DeploymentRoute | undefined;

  constructor(request: IncomingMessage, response: ServerResponse) {
    this.request = request;
    this.response = response;
    const given = request.headers['x-request-id'];
    this.id = typeof given === 'string' && REQUEST_ID.test(given) ? given : randomUUID();
    this.path = request.url?.split('?', 1)[0] ?? '';
  }

  /** How the request ended, once it has. */
  get status(): number {
    return this.response.writableEnded ? this.response.statusCode : UNFINISHED;
  }

  writeHead(status: number, length: number | string | undefined, extra?: OutgoingHttpHeaders): void {
    const headers: OutgoingHttpHeaders = {
      // A model is its author's code. Whatever it answers, a browser must not run it.
      'content-type': 'application/json',
      'x-content-type-options': 'nosniff',
      'content-security-policy': "sandbox; default-src 'none'",
      'cache-control': 'no-store',
      'x-request-id': this.id,
      ...extra,
    };
    if (length !== undefined) headers['content-length'] = length;
    if (this.deployment?.revision) headers['x-slipway-revision'] = this.deployment.revision;
    this.response.writeHead(status, headers);
  }

  send(status: number, value: object, headers?: OutgoingHttpHeaders): void {
    const body = JSON.stringify(value);
    this.writeHead(status, Buffer.byteLength(body), headers);
    this.response.end(body);
  }

  refuse({ status, message, headers }: Refusal): void {
    // Once a reply has begun, breaking it off is the only way to say that it is incomplete.
    if (this.response.headersSent) this.response.destroy();
    else if (!this.response.destroyed) this.send(status, { error: message }, headers);
  }
}
