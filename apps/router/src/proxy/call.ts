import type { Dispatcher } from 'undici';
import type { Exchange } from '../exchange.ts';
import type { Replica } from './replicas.ts';

export type Outcome =
  /** The reply went to the caller, or nobody is left to answer. */
  | { kind: 'done' }
  /** The server answered with a failure, which has not been passed on. */
  | { kind: 'failed'; status: number; body: string }
  /** The request was never sent. */
  | { kind: 'unreachable' }
  /** The connection broke after the request was sent. */
  | { kind: 'dropped' }
  | { kind: 'timeout' };

const MAX_ERROR_BYTES = 64 * 1024;

/** Streams a successful reply to the caller as it comes, and holds back any other. */
class Relay implements Dispatcher.DispatchHandler {
  readonly #exchange: Exchange;
  readonly #finish: (outcome: Outcome) => void;
  #controller: Dispatcher.DispatchController | undefined;
  #abandoned = false;
  #status = 0;
  #length: string | undefined;
  #held: Buffer[] = [];
  #heldBytes = 0;

  constructor(exchange: Exchange, finish: (outcome: Outcome) => void) {
    this.#exchange = exchange;
    this.#finish = finish;
  }

  abandon(outcome: Outcome): void {
    this.#abandoned = true;
    this.#finish(outcome);
    this.#controller?.abort(new Error('abandoned'));
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#abandoned) controller.abort(new Error('abandoned'));
  }

  onResponseStart(_: unknown, status: number, headers: Record<string, string | string[] | undefined>): void {
    const length = headers['content-length'];
    this.#status = status;
    this.#length = typeof length === 'string' ? length : undefined;
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    if (this.#status !== 200) {
      this.#held.push(chunk);
      this.#heldBytes += chunk.length;
      if (this.#heldBytes > MAX_ERROR_BYTES) this.abandon({ kind: 'failed', status: this.#status, body: '' });
    } else if (!this.#begin().write(chunk) && !controller.paused) {
      controller.pause();
      this.#exchange.response.once('drain', () => controller.resume());
    }
  }

  onResponseEnd(): void {
    if (this.#abandoned) return;
    if (this.#status === 200) {
      this.#begin().end();
      this.#finish({ kind: 'done' });
    } else {
      this.#finish({ kind: 'failed', status: this.#status, body: Buffer.concat(this.#held).toString() });
    }
  }

  onResponseError(): void {
    this.#finish({ kind: this.#controller ? 'dropped' : 'unreachable' });
  }

  /** The headers wait for the first byte of the body, as until then another replica can still take over. */
  #begin(): Exchange['response'] {
    if (!this.#exchange.response.headersSent) this.#exchange.writeHead(200, this.#length);
    return this.#exchange.response;
  }
}

/** Makes one call of a replica. None of the caller's headers go with it, so neither do tokens or cookies. */
export async function callReplica(
  replica: Replica,
  exchange: Exchange,
  { path, body, timeoutMs }: { path: string; body: Buffer | null; timeoutMs: number },
): Promise<Outcome> {
  const { promise, resolve } = Promise.withResolvers<Outcome>();
  const relay = new Relay(exchange, resolve);
  const timer = setTimeout(() => relay.abandon({ kind: 'timeout' }), timeoutMs);
  const onCallerGone = (): void => relay.abandon({ kind: 'done' });
  exchange.response.on('close', onCallerGone);
  replica.inFlight++;
  try {
    const headers = ['content-type', 'application/json', 'x-request-id', exchange.id];
    replica.pool.dispatch({ method: body ? 'POST' : 'GET', path, headers, body }, relay);
    return await promise;
  } finally {
    replica.inFlight--;
    clearTimeout(timer);
    exchange.response.off('close', onCallerGone);
  }
}
