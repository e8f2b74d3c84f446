/** A remote call's messages, each under limits of size, memory and time from its first bytes on. */
import type { ServerHttp2Stream } from 'node:http2';
import type { ServerDuplexStream } from '@grpc/grpc-js';
import { bytesToDecode, decodeMessage, type MessageName } from '@slipway/inference/grpc/schema';
import type { Refusal } from '../refusal.ts';
import { bodyTooLarge, bodyTooSlow } from '../serving/admission.ts';
import type { MemoryShare } from '../serving/memory.ts';
import { Work } from '../serving/work.ts';

/** Each message begins with a byte that says if it is compressed, and four for its length. */
const PREFIX_BYTES = 5;
/** How long a caller who is still sending has to read the status. */
const GRACE_MS = 1000;

export interface InboxLimits {
  share: MemoryShare;
  maxBodyBytes: number;
  timeoutMs: number;
}

export interface Sizes {
  size: number;
  decodedBytes: number;
}

export interface Received<Message> extends Sizes {
  message: Message;
  /** Call it when one of the router's calls takes over the message's memory. */
  release(): void;
}

export class Inbox {
  readonly #messages: AsyncIterator<Buffer>;
  readonly #wire: ServerHttp2Stream;
  readonly #limits: InboxLimits;
  /** One for each message that has begun to arrive and has not been read. */
  readonly #unread: Work[] = [];
  #prefix: number[] = [];
  #missing = 0;
  #clock: NodeJS.Timeout | undefined;
  #failure: Refusal | undefined;
  #failRead: ((failure: Refusal) => void) | undefined;
  #closed = false;

  constructor(stream: ServerDuplexStream<Buffer, Buffer>, limits: InboxLimits) {
    this.#limits = limits;
    this.#messages = stream.iterator({ destroyOnReturn: false });
    // The library shows a message only once it is whole, so the HTTP/2 stream under it is watched.
    this.#wire = (stream as unknown as { call: { stream: ServerHttp2Stream } }).call.stream;
    this.#wire.on('data', (chunk: Buffer) => this.#watch(chunk));
  }

  /** Starts the clock before the first byte, for a method that must have a message. */
  expectNow(): void {
    this.#clock ??= setTimeout(() => this.#timeOut(), this.#limits.timeoutMs);
  }

  /** Undefined when the caller has sent its last, or has left. */
  async next<Message>(name: MessageName): Promise<Received<Message> | undefined> {
    if (this.#failure) throw this.#failure;
    const bytes = await new Promise<Buffer | undefined>((resolve, reject) => {
      this.#failRead = reject;
      this.#messages.next().then(
        ({ value }) => resolve(value),
        () => resolve(undefined),
      );
    });
    const work = this.#unread[0];
    if (!bytes || !work) return undefined;
    // It may have been compressed.
    if (bytes.length > this.#limits.maxBodyBytes) throw bodyTooLarge(this.#limits.maxBodyBytes);
    const decodedBytes = bytesToDecode(name, bytes);
    const refusal = work.claim(decodedBytes);
    if (refusal) throw refusal;
    const message = decodeMessage<Message>(name, bytes);
    this.#unread.shift();
    return { message, size: bytes.length, decodedBytes, release: () => work.finish() };
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    clearTimeout(this.#clock);
    const unread = this.#unread.splice(0);
    for (const work of unread) work.finish();
    // The library keeps what it has of a message for as long as the stream is open.
    if (unread.length > 0) this.#hangUp();
  }

  #hangUp(): void {
    setTimeout(() => this.#wire.destroy(), GRACE_MS).unref();
  }

  #watch(chunk: Buffer): void {
    if (this.#closed) this.#hangUp();
    for (let at = 0; at < chunk.length && !this.#failure && !this.#closed; ) {
      if (this.#missing === 0) this.#takePrefix(chunk[at++] as number);
      else {
        const taken = Math.min(this.#missing, chunk.length - at);
        at += taken;
        this.#missing -= taken;
      }
      if (this.#missing === 0 && this.#prefix.length === 0) this.#stopClock();
    }
    if (this.#failure || this.#closed) this.#wire.pause();
    else if (this.#missing > 0) this.expectNow();
  }

  #takePrefix(byte: number): void {
    if (this.#prefix.push(byte) < PREFIX_BYTES) return;
    this.#missing = Buffer.from(this.#prefix).readUInt32BE(1);
    this.#prefix = [];
    const { share, maxBodyBytes } = this.#limits;
    const work = new Work('message', share);
    this.#unread.push(work);
    const refusal = this.#missing > maxBodyBytes ? bodyTooLarge(maxBodyBytes) : work.claim(this.#missing);
    if (refusal) this.#fail(refusal);
  }

  #stopClock(): void {
    clearTimeout(this.#clock);
    this.#clock = undefined;
  }

  #timeOut(): void {
    // A caller whom the router holds back is not late.
    if (this.#wire.isPaused()) this.#clock?.refresh();
    else this.#fail(bodyTooSlow(this.#limits.timeoutMs));
  }

  #fail(failure: Refusal): void {
    this.#failure = failure;
    this.#failRead?.(failure);
  }
}
