/** BullMQ on Postgres or on Redis, as far as the doorbell needs it. */
import { createPostgresBackend, type JobsOptions, Queue, Worker, withBackend } from 'bullmq';

const QUEUE = 'reconcile';

const WORKER_OPTIONS = {
  concurrency: 8,
  // A killed worker's passes block their ids until their locks lapse.
  lockDuration: 6000,
  stalledInterval: 3000,
  maxStalledCount: 100,
  runRetryDelay: 1000,
};

export interface Message {
  name: string;
  data: { id: string };
}

interface Connected {
  on(event: 'error', listener: (error: Error) => void): unknown;
  waitUntilReady(): Promise<unknown>;
  close(): Promise<void>;
}

export interface Backend {
  queue: Connected & { addBulk(jobs: (Message & { opts: JobsOptions })[]): Promise<unknown> };
  createWorker(answer: (message: Message) => Promise<void>): Connected;
  /** Called once the queue and the workers are closed. */
  release(): void;
}

function onPostgres(connectionString: string): Backend {
  const classes = withBackend(createPostgresBackend);
  // While its pod is being replaced, a database may not answer at all, and the kernel would wait two minutes.
  const connection = { connectionString, max: 4, connectionTimeoutMillis: 5000, keepAlive: true };
  return {
    queue: new classes.Queue(QUEUE, { connection: { ...connection, migrate: true } }),
    createWorker: (answer) => new classes.Worker(QUEUE, answer, { connection, ...WORKER_OPTIONS }),
    release() {},
  };
}

async function onRedis(url: string, prefix: string): Promise<Backend> {
  const { Redis } = await import('ioredis');
  const retryStrategy = (tries: number): number => Math.min(tries * 100, 1000);
  // A mutation must not wait for a Redis that is away, while a worker has nothing better to do.
  const sender = new Redis(url, { retryStrategy, enableOfflineQueue: false, commandTimeout: 2000 });
  const receiver = new Redis(url, { retryStrategy, maxRetriesPerRequest: null, lazyConnect: true });
  return {
    queue: new Queue(QUEUE, { connection: sender, prefix }),
    createWorker: (answer) => new Worker(QUEUE, answer, { connection: receiver, prefix, ...WORKER_OPTIONS }),
    release() {
      sender.disconnect();
      receiver.disconnect();
    },
  };
}

/** `installation` keeps apart the queues of installations that share a Redis. */
export async function openBackend(url: string, installation: string): Promise<Backend> {
  return url.startsWith('redis') ? onRedis(url, installation) : onPostgres(url);
}
