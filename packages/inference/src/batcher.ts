import { quote, SlipwayError } from '@slipway/specs/errors';
import { sameAnswer, varietyOf } from './row-check.ts';
import {
  concatRows,
  elementCount,
  formatShape,
  type InferRequest,
  type InferResponse,
  sliceRows,
  type Tensor,
} from './tensor.ts';

/** Runs the model, and returns the outputs that the request asks for. */
export type RunModel = (request: InferRequest) => Promise<Tensor[]>;

export interface BatchOptions {
  /** Rows in one call of the model. A request with more runs by itself, and 1 turns merging off. */
  maxSize: number;
  /** How long a request may wait for others. One that has the model to itself never does. */
  maxWaitMs: number;
  /** Requests that may wait for the model. More are refused. */
  maxQueue: number;
  /** Batches that must give the same answers joined as apart, before joined answers are given out. None unless set. */
  checks?: number;
  /** Called when one did not. Nothing is joined from then on. */
  onMixing?: () => void;
}

interface Waiting {
  request: InferRequest;
  /** Null when the request is not a batch of rows, or merging is off. */
  rows: number | null;
  /** Equal for requests that can be merged. */
  key: string | null;
  foundIdle: boolean;
  deadline: number;
  resolve(response: InferResponse): void;
  reject(error: unknown): void;
}

type Batch = [Waiting, ...Waiting[]];

function rowsOf({ inputs }: InferRequest): number | null {
  const rows = inputs[0]?.shape[0];
  return rows && inputs.every((input) => input.shape[0] === rows) ? rows : null;
}

function keyOf({ inputs, outputs, parameters }: InferRequest): string {
  const layout = inputs.map((input) => [input.name, input.datatype, input.shape.slice(1), input.parameters]);
  return JSON.stringify([layout, outputs, parameters]);
}

function merge([first, ...rest]: Batch): InferRequest {
  if (rest.length === 0) return first.request;
  const inputs = first.request.inputs.map((input, index) =>
    concatRows(
      input,
      rest.map(({ request }) => request.inputs[index] as Tensor),
    ),
  );
  return { ...first.request, id: undefined, inputs };
}

function split(batch: Batch, outputs: Tensor[]): Tensor[][] {
  if (batch.length === 1) return [outputs];
  let end = 0;
  return batch.map(({ rows }) => {
    const start = end;
    end += rows ?? 0;
    return outputs.map((output) => sliceRows(output, start, end - start));
  });
}

function checkRows(outputs: Tensor[], rows: number): void {
  const odd = outputs.find(({ shape, data }) => shape[0] !== rows || data.length !== elementCount(shape));
  if (!odd) return;
  throw new SlipwayError(
    'INTERNAL_SERVER_ERROR',
    `The model answered ${rows} row${rows === 1 ? '' : 's'} with shape ${formatShape(odd.shape)} in output ${quote(odd.name)}. ` +
      "Batching needs one row out for each row in: set the deployment's batching.maxSize to 1.",
  );
}

/** Calls a model once at a time, merging the requests that gather meanwhile. */
export class Batcher {
  readonly #run: RunModel;
  readonly #options: BatchOptions;
  readonly #agreed = { copies: 0, mixed: 0 };
  #mixesRows = false;
  #queue: Waiting[] = [];
  #running = false;
  #lookScheduled = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(run: RunModel, options: BatchOptions) {
    this.#run = run;
    this.#options = options;
  }

  infer(request: InferRequest): Promise<InferResponse> {
    const { maxSize, maxWaitMs, maxQueue } = this.#options;
    return new Promise((resolve, reject) => {
      if (this.#queue.length >= maxQueue) {
        const message = `${maxQueue} requests are already waiting for the model. Try again shortly, or add replicas.`;
        throw new SlipwayError('UNAVAILABLE', message);
      }
      const rows = maxSize > 1 ? rowsOf(request) : null;
      this.#queue.push({
        request,
        rows,
        key: rows !== null && rows < maxSize ? keyOf(request) : null,
        foundIdle: !this.#running && this.#queue.length === 0,
        deadline: performance.now() + maxWaitMs,
        resolve,
        reject,
      });
      this.#lookSoon();
    });
  }

  /** Waits for the end of this turn of the event loop, so that requests read in the same turn go together. */
  #lookSoon(): void {
    if (this.#running || this.#lookScheduled) return;
    this.#lookScheduled = true;
    setImmediate(() => {
      this.#lookScheduled = false;
      this.#look();
    });
  }

  #look(): void {
    clearTimeout(this.#timer);
    const [oldest] = this.#queue;
    if (!oldest) return;
    const alone = oldest.foundIdle && this.#queue.length === 1;
    const wait = alone ? 0 : oldest.deadline - performance.now();
    const batch = wait > 0 ? this.#firstFullBatch() : this.#gather(oldest).batch;
    if (!batch) {
      this.#timer = setTimeout(() => this.#lookSoon(), wait);
      return;
    }
    const taken = new Set(batch);
    this.#queue = this.#queue.filter((waiting) => !taken.has(waiting));
    this.#running = true;
    void (this.#needsCheck(batch) ? this.#settleChecked(batch) : this.#settle(batch)).then(() => {
      this.#running = false;
      if (this.#queue.length > 0) this.#lookSoon();
    });
  }

  /** A batch that waiting would not make any larger. */
  #firstFullBatch(): Batch | undefined {
    const seen = new Set<string | null>();
    for (const waiting of this.#queue) {
      if (seen.has(waiting.key)) continue;
      seen.add(waiting.key);
      const { batch, full } = this.#gather(waiting);
      if (full) return batch;
    }
    return undefined;
  }

  #gather(first: Waiting): { batch: Batch; full: boolean } {
    const batch: Batch = [first];
    if (first.key === null || this.#mixesRows) return { batch, full: true };
    let room = this.#options.maxSize - (first.rows ?? 0);
    for (const other of this.#queue) {
      if (other === first || other.key !== first.key) continue;
      room -= other.rows ?? 0;
      if (room >= 0) batch.push(other);
      if (room <= 0) break;
    }
    return { batch, full: room <= 0 };
  }

  #needsCheck(batch: Batch): boolean {
    const { checks = 0 } = this.#options;
    if (batch.length === 1 || this.#agreed.mixed >= checks) return false;
    return this.#agreed[varietyOf(batch.map(({ request }) => request))] < checks;
  }

  /** Each request's outputs, from one call of the model. */
  async #answer(batch: Batch): Promise<Tensor[][]> {
    const outputs = await this.#run(merge(batch));
    const rows = batch.reduce((sum, waiting) => sum + (waiting.rows ?? 0), 0);
    // A request that ran alone is checked too, so that its answer does not depend on the traffic.
    if (batch[0].rows !== null) checkRows(outputs, rows);
    return split(batch, outputs);
  }

  /** Answers each request from a call of its own, and learns whether one call would have done. */
  async #settleChecked(batch: Batch): Promise<void> {
    const apart: (Tensor[] | undefined)[] = [];
    for (const waiting of batch) apart.push((await this.#settle([waiting]))?.[0]);
    const joined = apart.includes(undefined) ? null : await this.#answer(batch).catch(() => null);
    if (!joined) return;
    this.#mixesRows = !joined.every((outputs, index) => sameAnswer(apart[index] ?? [], outputs));
    if (this.#mixesRows) this.#options.onMixing?.();
    else this.#agreed[varietyOf(batch.map(({ request }) => request))]++;
  }

  /** Returns the answers that it gave, if one call gave them all. */
  async #settle(batch: Batch): Promise<Tensor[][] | null> {
    try {
      const answers = await this.#answer(batch);
      for (const [index, { request, resolve }] of batch.entries())
        resolve({ id: request.id, outputs: answers[index] ?? [] });
      return answers;
    } catch (error) {
      if (batch.length === 1) {
        batch[0].reject(error);
        return null;
      }
      // Halving finds the requests at fault, and keeps an error about one caller's data from reaching another.
      const half = batch.length >> 1;
      await this.#settle(batch.slice(0, half) as Batch);
      await this.#settle(batch.slice(half) as Batch);
      return null;
    }
  }
}
