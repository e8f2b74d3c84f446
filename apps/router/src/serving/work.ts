import { formatBytes } from '@slipway/specs';
import { CALLER_LEFT, Refusal, TRY_AGAIN } from '../refusal.ts';
import type { Trace } from '../telemetry/trace.ts';
import type { MemoryShare } from './memory.ts';

type Listener = (reason: Refusal) => void;

const LEFT = new Refusal(CALLER_LEFT, 'The caller has left.');

/**
 * What a call, a batch and a shadow's copy have in common: each can be cancelled, runs out of time, and holds memory.
 * An `AbortController` would cost more than the rest of a small request.
 */
export class Work {
  readonly id: string;
  trace: Trace | undefined;
  failure: Refusal | undefined;
  /** Names the sequence that it is a step of, whose state one replica holds. */
  sequence: string | undefined;
  protected share: MemoryShare | undefined;
  #bytes = 0;
  #listeners: Listener[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(id: string, share?: MemoryShare) {
    this.id = id;
    this.share = share;
  }

  onCancel(listener: Listener): void {
    if (this.failure) listener(this.failure);
    else this.#listeners.push(listener);
  }

  offCancel(listener: Listener): void {
    const at = this.#listeners.lastIndexOf(listener);
    if (at >= 0) this.#listeners.splice(at, 1);
  }

  cancel(reason: Refusal = LEFT): void {
    if (this.failure) return;
    this.failure = reason;
    const listeners = this.#listeners;
    this.#listeners = [];
    for (const listener of listeners) listener(reason);
  }

  /** Waits for something that others wait for too, and so goes on if this is cancelled. */
  within<Result>(promise: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.onCancel(reject);
      promise.then(resolve, reject);
    });
  }

  /** Replaces any earlier limit. */
  limitTime(ms: number, reason: () => Refusal): void {
    clearTimeout(this.#timer);
    if (!this.failure) this.#timer = setTimeout(() => this.cancel(reason()), ms);
  }

  /** There has been progress, so the time limit starts again. */
  renewTime(): void {
    if (!this.failure) this.#timer?.refresh();
  }

  /** Accounts for memory that is about to be taken, or says why it cannot be. */
  claim(bytes: number): Refusal | undefined {
    if (this.failure) return this.failure;
    if (!this.share || this.share.allows(bytes, this.#bytes)) return void this.keep(bytes);
    const { limit } = this.share.budget;
    if (this.#bytes + bytes > limit) {
      const message = `The request and its reply need more than the router's ${formatBytes(limit)} (SLIPWAY_ROUTER_MEMORY). Send fewer rows in each request.`;
      return new Refusal(413, message);
    }
    return new Refusal(429, 'The router holds as much of this endpoint as it can. Try again shortly.', TRY_AGAIN);
  }

  /** Accounts for memory that has been taken already. */
  keep(bytes: number): void {
    if (this.failure) return;
    this.#bytes += bytes;
    this.share?.add(bytes);
  }

  /** What it holds already counts against the new share. */
  protected moveTo(share: MemoryShare): void {
    this.share?.add(-this.#bytes);
    this.share = share;
    share.add(this.#bytes);
  }

  /** Breaks off what is left, and gives back the memory. */
  finish(): void {
    clearTimeout(this.#timer);
    this.cancel();
    this.share?.add(-this.#bytes);
    this.#bytes = 0;
  }
}
