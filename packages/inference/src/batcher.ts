import { SlipwayError } from '@slipway/specs/errors';
import { checkRows, joinKeyOf, joinRequests, rowsOf, splitResponse, WrongRowCount } from './batcher-rows.ts';
import { RowEvidence, sameAnswer } from './row-check.ts';
import type { InferRequest, InferResponse, Tensor } from './tensor.ts';

export { isStateful } from './batcher-rows.ts';

/** Runs the model, and returns the outputs that the request asks for. */
export type RunModel = (request: InferRequest) => Promise<Tensor[]>;
/** The same for those who wait for the answer. Nobody waits for that of a check. */
export type RunBatch<Owner> = (request: InferRequest, owners: Owner[]) => Promise<Tensor[] | InferResponse>;

export interface BatchOptions {
  /** Rows in one call of the model. A request with more runs by itself, and 1 turns merging off. */
  maxSize: number;
  /** How long a request may wait for others. One that has the model to itself never does. */
  maxWaitMs: number;
  /** Requests that may wait for the model. More are refused. */
  maxQueue: number;
  /** Calls of the model at once. One unless set. */
  concurrency?: () => number;
  /** Allows `times` as many calls, for batches that are full or `afterMs` late, so that a slow call holds up no others. */
  overlap?: { times: number; afterMs: number };
  /** Batches that must give the same answers joined as apart, before joined answers are given out. None unless set. */
  checks?: number;
  /** Called when one did not. Nothing is joined from then on. */
  onMixing?: () => void;
  /** A wrong number of rows is no error: such requests are answered apart, and no longer joined. */
  lenient?: boolean;
  /** False for a failure that no request caused, such as overload. It then fails the whole batch. */
  mayBlameRequest?: (error: unknown) => boolean;
}

interface Waiting<Owner> {
  request: InferRequest;
  owner: Owner;
  /** Null when the request is not a batch of rows, or merging is off. */
  rows: number | null;
  /** Equal for requests that can be merged. */
  key: string | null;
  foundIdle: boolean;
  deadline: number;
  resolve(response: InferResponse): void;
  reject(error: unknown): void;
}

type Batch<Owner> = [Waiting<Owner>, ...Waiting<Owner>[]];

/** Calls a model a few times at once at most, merging the requests that gather meanwhile. */
export class Batcher<Owner = void> {
  readonly #run: RunBatch<Owner>;
  readonly #options: BatchOptions;
  readonly #evidence: RowEvidence;
  #mixesRows = false;
  #queue: Waiting<Owner>[] = [];
  #running = 0;
  #lookScheduled = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(run: RunBatch<Owner>, options: BatchOptions) {
    this.#run = run;
    this.#options = options;
    this.#evidence = new RowEvidence(options.checks ?? 0);
  }

  /** A request would not have to wait. */
  get idle(): boolean {
    return this.#queue.length === 0 && this.#running < this.#concurrency;
  }

  get mixesRows(): boolean {
    return this.#mixesRows;
  }

  get #concurrency(): number {
    return this.#options.concurrency?.() ?? 1;
  }

  /** Whether the request could share a call with others. */
  joins(request: InferRequest): boolean {
    const rows = rowsOf(request);
    return rows !== null && rows < this.#options.maxSize && !this.#mixesRows && !this.#evidence.isMisfit(request);
  }

  infer(request: InferRequest, owner: Owner): Promise<InferResponse> {
    const { maxSize, maxWaitMs, maxQueue } = this.#options;
    return new Promise((resolve, reject) => {
      if (this.#queue.length >= maxQueue) {
        const message = `${maxQueue} requests are already waiting for the model. Try again shortly, or add replicas.`;
        throw new SlipwayError('UNAVAILABLE', message);
      }
      const rows = maxSize > 1 ? rowsOf(request) : null;
      this.#queue.push({
        request,
        owner,
        rows,
        key: this.joins(request) ? joinKeyOf(request) : null,
        foundIdle: this.idle,
        deadline: performance.now() + maxWaitMs,
        resolve,
        reject,
      });
      this.#lookSoon();
    });
  }

  /** Takes an owner's request out of the queue, if it is still there, and fails it. */
  withdraw(owner: Owner, reason: unknown): void {
    const at = this.#queue.findIndex((waiting) => waiting.owner === owner);
    if (at >= 0) this.#queue.splice(at, 1)[0]?.reject(reason);
  }

  /** Counts a call of the model that was made elsewhere, so that requests gather while it lasts. */
  async occupy<Result>(call: Promise<Result>): Promise<Result> {
    this.#running++;
    try {
      return await call;
    } finally {
      this.#running--;
      // At once, so that the model works on the next batch while this one's answers are sent.
      if (this.#queue.length > 0) this.#look();
    }
  }

  /** Waits for the end of this turn of the event loop, so that requests read in the same turn go together. */
  #lookSoon(): void {
    if (this.#lookScheduled || this.#running >= this.#concurrency * (this.#options.overlap?.times ?? 1)) return;
    this.#lookScheduled = true;
    setImmediate(() => {
      this.#lookScheduled = false;
      this.#look();
    });
  }

  #look(): void {
    clearTimeout(this.#timer);
    for (let batch = this.#next(); batch; batch = this.#next()) this.#start(batch);
  }

  /** The batch that is due. If one will be, it sets the timer. */
  #next(): Batch<Owner> | undefined {
    const [oldest] = this.#queue;
    const { times = 1, afterMs = 0 } = this.#options.overlap ?? {};
    if (!oldest || this.#running >= this.#concurrency * times) return undefined;
    const busy = this.#running >= this.#concurrency;
    const alone = oldest.foundIdle && this.#queue.length === 1;
    const wait = alone ? 0 : oldest.deadline + (busy ? afterMs : 0) - performance.now();
    const batch = wait > 0 ? this.#firstFullBatch() : this.#gather(oldest);
    if (!batch) this.#timer = setTimeout(() => this.#lookSoon(), wait);
    return batch;
  }

  #start(batch: Batch<Owner>): void {
    const taken = batch.length === this.#queue.length ? undefined : new Set(batch);
    this.#queue = taken ? this.#queue.filter((waiting) => !taken.has(waiting)) : [];
    const trusted = batch.length === 1 || this.#evidence.suffices(batch.map(({ request }) => request));
    void this.occupy<unknown>(trusted ? this.#settle(batch) : this.#settleChecked(batch));
  }

  /** A batch that waiting would not make any larger. */
  #firstFullBatch(): Batch<Owner> | undefined {
    const rowsByKey = new Map<string | null, number>();
    for (const waiting of this.#queue) {
      if (waiting.key === null || this.#mixesRows) return [waiting];
      const rows = (rowsByKey.get(waiting.key) ?? 0) + (waiting.rows ?? 0);
      if (rows >= this.#options.maxSize) {
        return this.#gather(this.#queue.find(({ key }) => key === waiting.key) ?? waiting);
      }
      rowsByKey.set(waiting.key, rows);
    }
    return undefined;
  }

  #gather(first: Waiting<Owner>): Batch<Owner> {
    const batch: Batch<Owner> = [first];
    if (first.key === null || this.#mixesRows) return batch;
    let room = this.#options.maxSize - (first.rows ?? 0);
    for (const other of this.#queue) {
      if (other === first || other.key !== first.key) continue;
      room -= other.rows ?? 0;
      if (room >= 0) batch.push(other);
      if (room <= 0) break;
    }
    return batch;
  }

  /** Each request's answer, from one call of the model. */
  async #answer(batch: Batch<Owner>, owners: Owner[]): Promise<InferResponse[]> {
    const [first, ...rest] = batch;
    const joined = joinRequests(
      first.request,
      rest.map(({ request }) => request),
    );
    const result = await this.#run(joined, owners);
    const response = Array.isArray(result) ? { outputs: result } : result;
    // A request that ran alone is checked too, so that its answer does not depend on the traffic.
    if (first.rows !== null && (rest.length > 0 || !this.#options.lenient)) {
      try {
        checkRows(response.outputs, joined.inputs[0]?.shape[0] ?? 0);
      } catch (error) {
        if (this.#options.lenient) this.#evidence.noteMisfit(first.request);
        throw error;
      }
    }
    if (rest.length === 0) return [response];
    return splitResponse(
      response,
      batch.map(({ rows }) => rows ?? 0),
    );
  }

  /** Answers each request from a call of its own, and learns whether one call would have done. */
  async #settleChecked(batch: Batch<Owner>): Promise<void> {
    const apart: (InferResponse | undefined)[] = [];
    for (const waiting of batch) apart.push((await this.#settle([waiting]))?.[0]);
    // Leaving out the requests that failed keeps a caller of bad ones from holding back the verdict.
    const [first, ...rest] = batch.filter((_, index) => apart[index]);
    if (!first || rest.length === 0) return;
    const joined = await this.#answer([first, ...rest], []).catch(() => null);
    if (!joined || this.#mixesRows) return;
    const answers = apart.filter((answer) => answer !== undefined);
    this.#mixesRows = !joined.every(({ outputs }, index) => sameAnswer(answers[index]?.outputs ?? [], outputs));
    if (this.#mixesRows) this.#options.onMixing?.();
    else this.#evidence.noteAgreement([first, ...rest].map(({ request }) => request));
  }

  /** Returns the answers that it gave, if one call gave them all. */
  async #settle(batch: Batch<Owner>): Promise<InferResponse[] | null> {
    try {
      const answers = await this.#answer(
        batch,
        batch.map(({ owner }) => owner),
      );
      batch.forEach(({ request, resolve }, index) => {
        const { parameters, outputs } = answers[index] as InferResponse;
        resolve({ id: request.id, parameters, outputs });
      });
      return answers;
    } catch (error) {
      const divisible = error instanceof WrongRowCount || (this.#options.mayBlameRequest?.(error) ?? true);
      if (batch.length === 1 || !divisible) {
        for (const { reject } of batch) reject(error);
        return null;
      }
      // Halving finds the requests at fault, and keeps an error about one caller's data from reaching another.
      const half = batch.length >> 1;
      await this.#settle(batch.slice(0, half) as Batch<Owner>);
      await this.#settle(batch.slice(half) as Batch<Owner>);
      return null;
    }
  }
}
