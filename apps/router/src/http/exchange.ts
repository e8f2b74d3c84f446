import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { CALLER_LEFT, type Refusal } from '../refusal.ts';
import type { Caller } from '../serving/contract.ts';
import type { DataPlane } from '../serving/data-plane.ts';
import type { ModelCall } from '../serving/model-call.ts';
import { asPlainUtf8, readBody } from './body.ts';
import { chooseEncoding, compress, MIN_COMPRESSED_BYTES } from './compression.ts';

type Headers = Record<string, string | number>;
type Body = string | Uint8Array;

/** How long a caller has to read the error of a call that ran out of time. */
const GRACE_MS = 1000;

/** A model is its author's code. Whatever it answers, a browser must not run it. */
const STANDING_HEADERS = Object.entries({
  'content-type': 'application/json',
  'x-content-type-options': 'nosniff',
  'content-security-policy': "sandbox; default-src 'none'",
  'cache-control': 'no-store',
});
const STANDING_LIST = STANDING_HEADERS.flat();

export interface Arrival {
  server: Server;
  request: IncomingMessage;
  response: ServerResponse;
  path: string;
  /** The caller waits to be told that it may send the body. */
  expectsContinue: boolean;
}

/** One request and its reply. Every reply's headers are made here, and none is copied from a model server. */
export class Exchange implements Caller {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly path: string;
  readonly call: ModelCall;
  readonly #arrival: Arrival;
  /** The status of a failure that came after the reply had begun. */
  #lateStatus: number | undefined;
  #closed = false;

  constructor(plane: DataPlane, arrival: Arrival, protocol: string) {
    this.#arrival = arrival;
    this.request = arrival.request;
    this.response = arrival.response;
    this.path = arrival.path;
    this.call = plane.open(this, protocol);
    this.call.path = this.path;
    this.response.on('close', () => this.#close());
    this.call.onCancel(() => this.#closed || setTimeout(() => this.#breakOff(), GRACE_MS).unref());
  }

  get query(): URLSearchParams {
    return new URLSearchParams(this.request.url?.slice(this.path.length + 1));
  }

  header(name: string): string | undefined {
    const value = this.request.headers[name];
    return typeof value === 'string' ? value : undefined;
  }

  address(): string {
    return this.request.socket.remoteAddress ?? '';
  }

  /** After `admit` within the endpoint's limits, and otherwise only a small one. */
  readBody(): Promise<Buffer> {
    return readBody(this.request, this.call, () => this.#arrival.expectsContinue && this.response.writeContinue());
  }

  async readJsonBody(): Promise<Buffer> {
    return asPlainUtf8(await this.readBody());
  }

  send(status: number, value: object, headers?: Headers): void {
    this.sendBytes(status, JSON.stringify(value), headers);
  }

  sendBytes(status: number, body: Body, headers?: Headers): void {
    if (body.length < MIN_COMPRESSED_BYTES) this.#write(status, body, headers);
    else this.#sendLarge(status, body, headers);
  }

  /** Writes each piece as it comes, and takes the next only when the caller has room for it. */
  async sendStream(
    contentType: string,
    pieces: AsyncIterable<Body>,
    errorEvent?: (refusal: Refusal) => string,
  ): Promise<void> {
    const { response, call } = this;
    // The second header asks a proxy in front of us not to hold events back.
    const begin = (): void =>
      this.#writeHead(200, undefined, { 'content-type': contentType, 'x-accel-buffering': 'no' });
    try {
      for await (const piece of pieces) {
        if (!response.headersSent) begin();
        if (!response.write(piece)) await this.#drained();
      }
      if (!response.headersSent) begin();
      response.end();
    } catch (error) {
      if (!response.headersSent || !errorEvent) throw error;
      const refusal = call.explain(error);
      this.#lateStatus = refusal.status;
      response.end(errorEvent(refusal));
    }
  }

  refuse({ status, headers }: Refusal, body: object): void {
    if (this.response.headersSent) {
      // Once a reply has begun, breaking it off is the only way to say that it is incomplete.
      this.#lateStatus = status;
      this.response.destroy();
    } else this.send(status, body, headers);
  }

  #sendLarge(status: number, body: Body, headers: Headers | undefined): void {
    // It stays in memory for as long as the caller takes to read it.
    this.call.keep(body.length);
    this.call.renewTime();
    const encoding = chooseEncoding(this.header('accept-encoding'));
    const sendPlain = (): void => this.#write(status, body, headers);
    const sendPacked = (packed: Buffer): void =>
      this.#write(status, packed, { ...headers, 'content-encoding': String(encoding) });
    if (encoding) compress(body, encoding).then(sendPacked, sendPlain);
    else sendPlain();
  }

  #drained(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.call.onCancel(reject);
      once(this.response, 'drain').then(() => {
        this.call.offCancel(reject);
        resolve();
      }, reject);
    });
  }

  #writeHead(status: number, length: number | undefined, extra: Headers | undefined): void {
    const overrides = extra && STANDING_HEADERS.some(([name]) => name in extra);
    const list: (string | number)[] = overrides
      ? STANDING_HEADERS.filter(([name]) => !(name in extra)).flat()
      : STANDING_LIST.slice();
    const own = this.call.replyHeaders();
    for (const name in own) list.push(name, own[name] as string);
    for (const name in extra) list.push(name, extra[name] as string);
    if (length !== undefined) list.push('content-length', length);
    if (!this.#arrival.server.listening || status === 408) this.response.shouldKeepAlive = false;
    this.response.writeHead(status, list);
  }

  #write(status: number, body: Body, headers: Headers | undefined): void {
    if (this.#closed || this.response.headersSent) return;
    this.#writeHead(status, Buffer.byteLength(body), headers);
    // A server that is closing drops the connections whose reply has ended, even if it is still being sent.
    if (body.length < MIN_COMPRESSED_BYTES) this.response.end(body);
    else this.response.write(body, () => this.response.end());
  }

  /** For a caller that does not read, or whose connection went while this reply waited behind another. */
  #breakOff(): void {
    if (this.#closed) return;
    this.response.destroy();
    this.#close();
  }

  #close(): void {
    this.#closed = true;
    this.call.end(this.#lateStatus ?? (this.response.writableEnded ? this.response.statusCode : CALLER_LEFT));
  }
}
