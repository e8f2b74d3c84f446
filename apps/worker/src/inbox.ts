import type { Ring } from '@slipway/core/queue/doorbell';

const CONCURRENCY = 6;
/** Beyond this many, rings go to the queue, where other workers can take them. */
const MAX_WAITING = 200;

const keyOf = ({ subject, id }: Ring): string => `${subject}/${id}`;

/**
 * The rings that a worker answers itself, since the way through the queue costs more than most passes do. As there, one
 * pass per id runs and one more waits. Those that a killed worker had are made up for by the sweep.
 */
export class Inbox {
  readonly #answer: (ring: Ring) => Promise<void>;
  readonly #waiting = new Map<string, Ring>();
  readonly #running = new Map<string, Promise<void>>();
  #isClosed = false;

  /** `answer` must not reject. */
  constructor(answer: (ring: Ring) => Promise<void>) {
    this.#answer = answer;
  }

  /** False if it has no room. */
  take(ring: Ring): boolean {
    if (this.#isClosed || this.#waiting.size >= MAX_WAITING) return false;
    this.#waiting.set(keyOf(ring), ring);
    this.#startSome();
    return true;
  }

  /** Waits for the passes that run, and returns the rings that were not answered. */
  async close(): Promise<Ring[]> {
    this.#isClosed = true;
    await Promise.all(this.#running.values());
    return [...this.#waiting.values()];
  }

  #startSome(): void {
    for (const [key, ring] of this.#waiting) {
      if (this.#isClosed || this.#running.size >= CONCURRENCY) return;
      if (this.#running.has(key)) continue;
      this.#waiting.delete(key);
      const pass = Promise.resolve(ring).then(this.#answer);
      this.#running.set(
        key,
        pass.finally(() => {
          this.#running.delete(key);
          this.#startSome();
        }),
      );
    }
  }
}
