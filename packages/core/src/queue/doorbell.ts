import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from '@slipway/service';
import { SlipwayError } from '@slipway/specs';
import { type Backend, openBackend } from './backends.ts';

/** What can be reconciled. An admission's id is its group's, and that of storage its project's. */
export type Subject = 'admission' | 'workload' | 'deployment' | 'run' | 'storage' | 'pipeline' | 'trigger' | 'delivery';

export interface Ring {
  subject: Subject;
  id: string;
  /** Not before then. Such a pass may overlap another, so it is only for subjects that lock their row. */
  at?: Date | undefined;
}

/** What is due later than this is rung for by a later sweep. */
export const TIMER_HORIZON_MS = 60_000;
const CONNECT_PATIENCE_MS = 60_000;

/** Tells the workers that a row needs a look. It carries only ids, so a lost ring costs a wait for the sweep and no more. */
export class Doorbell {
  readonly #backend: Backend;
  readonly #log: Logger;
  #takeHere: (ring: Ring) => boolean = () => false;

  private constructor(backend: Backend, log: Logger) {
    this.#backend = backend;
    this.#log = log;
    backend.queue.on('error', (err) => log.warn({ err }, 'the queue failed'));
  }

  /** `url` is that of Postgres or of Redis. */
  static async open(url: string, installation: string, log: Logger): Promise<Doorbell> {
    const backend = await openBackend(url, installation);
    const doorbell = new Doorbell(backend, log);
    const late = delay(CONNECT_PATIENCE_MS, true, { ref: false });
    if (await Promise.race([backend.queue.waitUntilReady().then(() => false), late])) {
      throw new SlipwayError('UNAVAILABLE', `Cannot reach the queue at ${new URL(url).host}.`);
    }
    return doorbell;
  }

  /** Never rejects: what was committed stands, whether or not the queue took the ring. */
  ring(rings: readonly Ring[]): Promise<void> {
    return this.enqueue(rings.filter((ring) => !this.#takeHere(ring)));
  }

  /** From now on, `take` is offered each ring of this process, and only those that it refuses go to the queue. */
  answerHere(take: (ring: Ring) => boolean): void {
    this.#takeHere = take;
  }

  /** As `ring`, but for whichever worker is free. */
  async enqueue(rings: readonly Ring[]): Promise<void> {
    if (rings.length === 0) return;
    const jobs = rings.map(({ subject, id, at }) => ({
      name: subject,
      data: { id },
      opts: {
        // At most one pass per id runs and one more waits, so passes never overlap and no wake-up is lost.
        deduplication: { id: `${subject}/${id}${at ? `/${at.getTime()}` : ''}`, keepLastIfActive: true },
        delay: at && Math.max(0, at.getTime() - Date.now()),
        removeOnComplete: true,
        removeOnFail: true,
      },
    }));
    await this.#backend.queue
      .addBulk(jobs)
      .catch((err: unknown) => this.#log.warn({ err }, 'could not ring; the sweep will'));
  }

  /** Calls `answer` for each ring, on one of the listening workers. Returns how to stop. */
  async listen(answer: (ring: Ring) => Promise<void>): Promise<() => Promise<void>> {
    const worker = this.#backend.createWorker(({ name, data }) => answer({ subject: name as Subject, id: data.id }));
    worker.on('error', (err) => this.#log.warn({ err }, 'the queue failed'));
    await worker.waitUntilReady();
    return () => worker.close();
  }

  async close(): Promise<void> {
    await this.#backend.queue.close();
    this.#backend.release();
  }
}
