import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import {
  type LogBatch,
  logBatchSchema,
  MAX_LOG_BATCH_BYTES,
  outputReportSchema,
  type RunnerPlan,
  type Sample,
  type StagedFile,
  sampleBatchSchema,
} from '@slipway/specs';

const EMPTY_PLAN: RunnerPlan = {
  type: 'task',
  command: ['true'],
  env: {},
  serverEnv: {},
  masked: [],
  environment: null,
  source: [],
  inputs: [],
  model: [],
  volumes: [],
  sharedVolume: null,
  notes: [],
  gpus: 0,
  timeoutSeconds: null,
  readiness: null,
};

/** What the gateway knows of one attempt. */
export class Attempt {
  readonly token = randomUUID();
  readonly plan: RunnerPlan;
  readonly lines: (LogBatch['lines'][number] & { replica: string | null })[] = [];
  readonly samples: Sample[] = [];
  readonly batches = new Set<string>();
  /** Every call, like `GET plan`. */
  readonly calls: string[] = [];
  outputs: Record<string, { text: string; executable: boolean }> | null = null;
  over = false;
  /** Returns true if it has dealt with the call itself. */
  intercept: (call: string, response: ServerResponse, body: Buffer) => boolean = () => false;

  constructor(plan: Partial<RunnerPlan>) {
    this.plan = { ...EMPTY_PLAN, ...plan };
  }

  log(stream = 'STDOUT'): string[] {
    return this.lines.filter((line) => line.stream === stream).map(({ text }) => text);
  }

  count(call: string): number {
    return this.calls.filter((made) => made === call).length;
  }
}

/** Speaks the gateway's side of the runner protocol, from memory, and checks what it gets with the real schemas. */
export class StandInGateway {
  readonly blobs = new Map<string, Buffer>();
  readonly #attempts = new Map<string, Attempt>();
  readonly #host: string;
  readonly #server = createServer((request, response) => {
    this.#answer(request, response).catch((error) => refuse(response, 400, error.message));
  });
  #port = 0;

  constructor(host = '127.0.0.1') {
    this.#host = host;
  }

  get url(): string {
    return `http://${this.#host}:${this.#port}`;
  }

  /** Listens, on the port that it had before unless told otherwise. */
  async start(port = this.#port): Promise<this> {
    await once(this.#server.listen(port, this.#host), 'listening');
    this.#port = (this.#server.address() as AddressInfo).port;
    return this;
  }

  async stop(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  expect(plan: Partial<RunnerPlan>): Attempt {
    const attempt = new Attempt(plan);
    this.#attempts.set(`Bearer ${attempt.token}`, attempt);
    return attempt;
  }

  file(path: string, content: string | Buffer, executable = false): StagedFile {
    const bytes = Buffer.from(content);
    const digest = `sha256:${createHash('sha256').update(bytes).digest('hex')}`;
    this.blobs.set(digest, bytes);
    return { path, digest, size: bytes.length, executable };
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const attempt = this.#attempts.get(request.headers.authorization ?? '');
    const [route, digest] = (request.url ?? '').replace('/api/runner/', '').split(/[/?]/);
    const call = `${request.method} ${route}`;
    const body = await buffer(request);
    if (!attempt || attempt.over) return refuse(response, 401, 'This attempt is over.');
    attempt.calls.push(call);
    if (attempt.intercept(call, response, body)) return;

    if (call === 'GET plan') return response.end(JSON.stringify(attempt.plan));
    if (call === 'POST blobs') return response.end(JSON.stringify(this.file('', body)));
    if (call === 'GET blobs') {
      return this.blobs.has(digest) ? response.end(this.blobs.get(digest)) : refuse(response, 404, 'No such file.');
    }
    if (call === 'POST logs') {
      if (body.length > MAX_LOG_BATCH_BYTES) return refuse(response, 413, 'The batch is too large.');
      const { writer, sequence, replica, lines } = logBatchSchema.parse(JSON.parse(body.toString()));
      if (!attempt.batches.has(`${writer}/${sequence}`))
        attempt.lines.push(...lines.map((line) => ({ ...line, replica })));
      attempt.batches.add(`${writer}/${sequence}`);
    } else if (call === 'POST samples') {
      attempt.samples.push(...sampleBatchSchema.parse(JSON.parse(body.toString())).samples);
    } else if (call === 'PUT outputs') {
      const { files } = outputReportSchema.parse(JSON.parse(body.toString()));
      attempt.outputs = Object.fromEntries(
        files.map(({ path, digest, executable }) => [path, { text: String(this.blobs.get(digest)), executable }]),
      );
    } else if (call !== 'POST started') {
      return refuse(response, 404, `There is no ${call}.`);
    }
    return response.writeHead(204).end();
  }
}

export function refuse(response: ServerResponse, status: number, message: string): true {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify({ message }));
  return true;
}
