import { setTimeout } from 'node:timers/promises';
import { messageOf } from '@slipway/specs';

/** One life of a part. */
export interface Instance {
  /** Resolves, with a sentence on how, when it has ended for whatever reason. */
  ended: Promise<string>;
  stop(): Promise<void>;
}

/** Starts a part and resolves once it is ready. When it rejects, nothing of the part is left running. */
export type Start = (signal: AbortSignal) => Promise<Instance>;

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 30_000;
/** A part that stayed up this long starts again from the shortest delay. */
const HEALTHY_MS = 30_000;

/** Keeps parts running, each until it is told to stop. */
export class Supervisor {
  readonly #report: (line: string) => void;
  readonly #parts = new Map<string, () => Promise<void>>();

  constructor(report: (line: string) => void) {
    this.#report = report;
  }

  /** Resolves when the part is ready. A part that fails its first start is not tried again. */
  async add(name: string, start: Start): Promise<void> {
    const stopping = new AbortController();
    const first = start(stopping.signal);
    const watched = first.then(
      (instance) => this.#keepUp(name, start, instance, stopping.signal),
      () => {},
    );
    this.#parts.set(name, () => {
      stopping.abort();
      return watched;
    });
    await first;
  }

  async stop(...names: string[]): Promise<void> {
    await Promise.all(names.map((name) => this.#parts.get(name)?.()));
  }

  async #keepUp(name: string, start: Start, first: Instance, signal: AbortSignal): Promise<void> {
    const stopped = new Promise<void>((resolve) => signal.addEventListener('abort', () => resolve()));
    let instance: Instance | undefined = first;
    let delay = FIRST_DELAY_MS;
    while (!signal.aborted) {
      if (instance) {
        const startedAt = Date.now();
        const how = await Promise.race([instance.ended, stopped]);
        if (signal.aborted) break;
        if (Date.now() - startedAt > HEALTHY_MS) delay = FIRST_DELAY_MS;
        this.#report(`The ${name} ${how} Starting it again.`);
      }
      try {
        await setTimeout(delay, undefined, { signal });
        delay = Math.min(delay * 2, LONGEST_DELAY_MS);
        instance = await start(signal);
        this.#report(`The ${name} is back.`);
      } catch (error) {
        instance = undefined;
        if (!signal.aborted) this.#report(messageOf(error));
      }
    }
    await instance?.stop();
  }
}
