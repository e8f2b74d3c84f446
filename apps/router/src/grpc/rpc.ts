import { Metadata, type ServerDuplexStream, status } from '@grpc/grpc-js';
import { badInput } from '@slipway/specs';
import { CALLER_LEFT, Refusal } from '../refusal.ts';
import { roomiestOf, SMALL_BODY_BYTES } from '../serving/admission.ts';
import type { Caller } from '../serving/contract.ts';
import type { DataPlane } from '../serving/data-plane.ts';
import { MemoryShare } from '../serving/memory.ts';
import type { ModelCall } from '../serving/model-call.ts';
import { Inbox } from './inbox.ts';

const PROJECT_KEY = 'slipway-project';
/** Clients refuse trailers of more than 8 KiB, and percent-encoding triples a byte. */
const MAX_DETAILS_BYTES = 2000;
const WITHOUT_ENDPOINT = { maxBodyBytes: SMALL_BODY_BYTES, timeoutMs: 60_000 };

const CODES: Record<number, status> = {
  400: status.INVALID_ARGUMENT,
  401: status.UNAUTHENTICATED,
  403: status.PERMISSION_DENIED,
  404: status.NOT_FOUND,
  408: status.DEADLINE_EXCEEDED,
  409: status.ABORTED,
  413: status.RESOURCE_EXHAUSTED,
  422: status.FAILED_PRECONDITION,
  429: status.RESOURCE_EXHAUSTED,
  [CALLER_LEFT]: status.CANCELLED,
  501: status.UNIMPLEMENTED,
  503: status.UNAVAILABLE,
  504: status.DEADLINE_EXCEEDED,
};

function metadataOf(headers: Record<string, string>): Metadata {
  const metadata = new Metadata();
  for (const [name, value] of Object.entries(headers)) metadata.set(name, value);
  return metadata;
}

/**
 * One remote call. On the wire a unary one is a stream of one message each way. Treating it so lets the token be
 * checked before any of the message is read.
 */
export class Rpc implements Caller {
  readonly #stream: ServerDuplexStream<Buffer, Buffer>;
  readonly #plane: DataPlane;
  #inbox: Inbox | undefined;
  /** What to break off when the caller leaves. */
  readonly #leaving = new Set<(reason: Refusal) => void>();
  #headersSent = false;

  constructor(stream: ServerDuplexStream<Buffer, Buffer>, plane: DataPlane) {
    this.#stream = stream;
    this.#plane = plane;
    stream.once('cancelled', () => {
      for (const breakOff of this.#leaving) breakOff(left());
      this.#inbox?.close();
    });
  }

  header(name: string): string | undefined {
    return this.#stream.metadata.get(name)[0]?.toString();
  }

  address(): string {
    return this.#stream.getPeer().replace(/:\d+$/, '');
  }

  project(): string {
    const project = this.header(PROJECT_KEY);
    if (project) return project;
    throw badInput('metadata', `has no "${PROJECT_KEY}". Set that key to the name of the project.`);
  }

  /** Runs one of the router's calls. Resolves with its refusal, if it failed. */
  async attempt(work: (call: ModelCall) => Promise<void>): Promise<Refusal | undefined> {
    const call = this.#plane.open(this, 'grpc');
    const cancel = (): void => call.cancel();
    if (this.#stream.cancelled) cancel();
    this.#leaving.add(cancel);
    let refusal: Refusal | undefined;
    try {
      await work(call);
    } catch (error) {
      const { status, message, headers } = this.#stream.cancelled ? left() : call.explain(error);
      refusal = new Refusal(status, message, { ...headers, ...call.replyHeaders() });
    }
    this.#leaving.delete(cancel);
    call.end(refusal?.status ?? 200);
    return refusal;
  }

  /** Checks the token. Until a message names its deployment, it is held to the limits of the roomiest candidate. */
  async open(call: ModelCall): Promise<Inbox> {
    const roomiest = roomiestOf(await call.authorize(this.project()));
    if (call.failure) throw call.failure;
    const share = roomiest ? this.#plane.endpointOf(roomiest).share : new MemoryShare(this.#plane.parts.memory);
    const { maxBodyBytes, timeoutMs } = roomiest?.endpoint ?? WITHOUT_ENDPOINT;
    this.#inbox = new Inbox(this.#stream, { share, maxBodyBytes, timeoutMs });
    return this.#inbox;
  }

  /** Resolves when the connection has taken the message. A caller who does not read runs out of time. */
  async write(message: Buffer, call?: ModelCall): Promise<void> {
    if (this.#stream.cancelled || this.#stream.writableEnded) throw left();
    if (!this.#headersSent) this.#stream.sendMetadata(metadataOf(call?.replyHeaders() ?? {}));
    this.#headersSent = true;
    call?.renewTime();
    const { promise, resolve, reject } = Promise.withResolvers<unknown>();
    // The library never calls back for a caller who has left.
    this.#leaving.add(reject);
    call?.onCancel(reject);
    this.#stream.write(message, resolve);
    await promise.finally(() => {
      this.#leaving.delete(reject);
      call?.offCancel(reject);
    });
  }

  /** Writes a call's only message, which stays in memory for as long as the caller takes to read it. */
  reply(message: Buffer, call: ModelCall): Promise<void> {
    call.keep(message.length);
    return this.write(message, call);
  }

  finish(refusal?: Refusal): void {
    this.#inbox?.close();
    if (this.#stream.cancelled || this.#stream.writableEnded) return;
    if (!refusal) return void this.#stream.end();
    const details = Buffer.from(refusal.message).toString('utf8', 0, MAX_DETAILS_BYTES);
    const code = CODES[refusal.status] ?? status.INTERNAL;
    this.#stream.emit('error', { code, details, message: details, metadata: metadataOf(refusal.headers) });
  }
}

function left(): Refusal {
  return new Refusal(CALLER_LEFT, 'The caller left.');
}
