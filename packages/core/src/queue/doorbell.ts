import type { Logger } from '@slipway/service';
import { createPostgresBackend, withBackend } from 'bullmq';

const { Queue, Worker } = withBackend(createPostgresBackend);

/** What can be reconciled. An admission's id is its group's. */
export type Subject = 'admission' | 'workload' | 'deployment';

export interface Ring {
  subject: Subject;
  id: string;
}

const QUEUE = 'reconcile';

/** Tells the workers that a row needs a look. It carries only ids, so a lost ring costs a wait for the sweep and no more. */
export class Doorbell {
  readonly #databaseUrl: string;
  readonly #log: Logger;
  readonly #queue: InstanceType<typeof Queue<{ id: string }, void, Subject>>;

  private constructor(databaseUrl: string, log: Logger) {
    this.#databaseUrl = databaseUrl;
    this.#log = log;
    this.#queue = new Queue(QUEUE, { connection: { connectionString: databaseUrl, max: 4, migrate: true } });
    this.#queue.on('error', (err) => log.warn({ err }, 'the queue failed'));
  }

  static async open(databaseUrl: string, log: Logger): Promise<Doorbell> {
    const doorbell = new Doorbell(databaseUrl, log);
    await doorbell.#queue.waitUntilReady();
    return doorbell;
  }

  /** Never rejects: what was committed stands, whether or not the queue took the ring. */
  async ring(rings: readonly Ring[]): Promise<void> {
    if (rings.length === 0) return;
    const jobs = rings.map(({ subject, id }) => ({
      name: subject,
      data: { id },
      opts: {
        // At most one pass per id runs and one more waits, so passes never overlap and no wake-up is lost.
        deduplication: { id: `${subject}/${id}`, keepLastIfActive: true },
        removeOnComplete: true,
        removeOnFail: true,
      },
    }));
    await this.#queue.addBulk(jobs).catch((err: unknown) => this.#log.warn({ err }, 'could not ring; the sweep will'));
  }

  /** Calls `answer` for each ring, on one of the listening workers. Returns how to stop. */
  async listen(answer: (ring: Ring) => Promise<void>): Promise<() => Promise<void>> {
    const worker = new Worker<{ id: string }, void, Subject>(
      QUEUE,
      (job) => answer({ subject: job.name, id: job.data.id }),
      {
        connection: { connectionString: this.#databaseUrl, max: 4 },
        concurrency: 8,
        // A killed worker's passes block their ids until their locks lapse.
        lockDuration: 6000,
        stalledInterval: 3000,
        maxStalledCount: 100,
        runRetryDelay: 1000,
      },
    );
    worker.on('error', (err) => this.#log.warn({ err }, 'the queue failed'));
    await worker.waitUntilReady();
    return () => worker.close();
  }

  close(): Promise<void> {
    return this.#queue.close();
  }
}
