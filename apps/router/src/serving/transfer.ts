/** One request to one replica, and its reply. None of the caller's headers go with it, so no token or cookie does. */
import type { Dispatcher } from 'undici';
import type { Refusal } from '../refusal.ts';
import type { Trace } from '../telemetry/trace.ts';
import type { ReplicaReply, ReplicaRequest, ReplicaStream, ReplyHeaders } from './contract.ts';
import type { Replica } from './replicas.ts';
import type { Work } from './work.ts';

/** How far a transfer got before its connection failed: nothing was sent, no answer had begun, or one had. */
export type Breakage = 'unreachable' | 'dropped' | 'cut short';

const MAX_ERROR_BYTES = 64 * 1024;

export abstract class Transfer<Reply extends { status: number }> implements Dispatcher.DispatchHandler {
  protected readonly work: Work;
  protected readonly settled = Promise.withResolvers<Reply | Breakage>();
  protected controller: Dispatcher.DispatchController | undefined;
  protected status = 0;
  protected headers: ReplyHeaders = {};
  protected over = false;
  #replica: Replica | undefined;
  #trace: Trace | undefined;

  constructor(work: Work) {
    this.work = work;
  }

  start(replica: Replica, { method, path, headers: given, body }: ReplicaRequest): Promise<Reply | Breakage> {
    const { id, trace } = this.work;
    this.#trace = trace?.child(`${method} model server`, { 'url.full': replica.origin + path });
    const headers = ['x-request-id', id];
    if (this.#trace) headers.push(...this.#trace.headers);
    if (body !== undefined && !given?.['content-type']) headers.push('content-type', 'application/json');
    if (given) for (const name in given) headers.push(name, given[name] as string);
    this.#replica = replica;
    replica.inFlight++;
    this.work.onCancel(this.abandon);
    if (!this.over) replica.pool.dispatch({ method, path, headers, body: body ?? null }, this);
    return this.settled.promise;
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.controller = controller;
    if (this.over) controller.abort(new Error('abandoned'));
  }

  onResponseStart(_: unknown, status: number, headers: ReplyHeaders): void {
    if (status < 200) return;
    this.status = status;
    this.headers = headers;
  }

  onResponseError(): void {
    if (!this.close(502)) return;
    this.broke(this.status > 0 ? 'cut short' : this.controller ? 'dropped' : 'unreachable');
  }

  protected readonly abandon = (reason: Refusal): void => {
    if (!this.close(reason.status)) return;
    this.failed(reason);
    this.controller?.abort(reason);
  };

  protected broke(how: Breakage): void {
    this.settled.resolve(how);
  }

  protected failed(reason: Refusal): void {
    this.settled.reject(reason);
  }

  /** False if it was closed already. */
  protected close(status: number): boolean {
    if (this.over) return false;
    this.over = true;
    this.work.offCancel(this.abandon);
    this.#replica?.release();
    this.#trace?.end(status);
    return true;
  }
}

/** Reads the whole reply, within the router's memory. */
export class BufferedTransfer extends Transfer<ReplicaReply> {
  readonly #chunks: Buffer[] = [];
  #size = 0;
  #claimed = 0;

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#size += chunk.length;
    if (this.status !== 200 && this.#size > MAX_ERROR_BYTES) {
      this.#chunks.length = 0;
      this.onResponseEnd();
      controller.abort(new Error('abandoned'));
      return;
    }
    if (this.#size > this.#claimed) {
      // Claiming all of it at once keeps large replies from each taking a part, and all failing.
      const wanted = Math.max(this.#size, this.status === 200 ? Number(this.headers['content-length']) || 0 : 0);
      const refusal = this.work.claim(wanted - this.#claimed);
      if (refusal) {
        this.abandon(refusal);
        return;
      }
      this.#claimed = wanted;
    }
    this.#chunks.push(chunk);
  }

  onResponseEnd(): void {
    if (!this.close(this.status)) return;
    const chunks = this.#chunks.splice(0);
    const body = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
    this.settled.resolve({ status: this.status, headers: this.headers, body });
  }
}

/** Hands on a reply piece by piece, and reads from the server only what has been asked for. */
export class StreamedTransfer extends Transfer<ReplicaStream> {
  readonly #explain: () => Refusal;
  readonly #chunks: Buffer[] = [];
  #begun = false;
  #failure: Refusal | undefined;
  #wake: (() => void) | undefined;

  /** `explain` words a connection that broke midway. */
  constructor(work: Work, explain: () => Refusal) {
    super(work);
    this.#explain = explain;
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    if (chunk.length === 0) return;
    if (this.#chunks.push(chunk) > 1) controller.pause();
    this.#begin();
  }

  onResponseEnd(): void {
    if (this.close(this.status)) this.#begin();
  }

  protected override broke(how: Breakage): void {
    if (this.#begun) this.failed(this.#explain());
    else super.broke(how);
  }

  protected override failed(reason: Refusal): void {
    this.#failure = reason;
    super.failed(reason);
    this.#wake?.();
  }

  #begin(): void {
    this.#wake?.();
    if (this.#begun) return;
    this.#begun = true;
    this.settled.resolve({ status: this.status, headers: this.headers, chunks: this.#read() });
  }

  async *#read(): AsyncGenerator<Buffer> {
    try {
      for (;;) {
        const chunk = this.#chunks.shift();
        if (chunk) {
          this.work.renewTime();
          yield chunk;
        } else if (this.#failure) throw this.#failure;
        else if (this.over) return;
        else if (this.controller?.paused) this.controller.resume();
        else await new Promise<void>((resolve) => (this.#wake = resolve));
      }
    } finally {
      if (!this.over) this.abandon(this.#explain());
    }
  }
}
