import { Batcher, type InferRequest, type InferResponse, signatureOf, type TensorMetadata } from '@slipway/inference';
import { type Refusal, refusalOf } from '../refusal.ts';
import { bytesOfTensors } from './cache.ts';
import type { Metadata } from './contract.ts';
import { BrokenOff } from './explain.ts';
import type { Target } from './target.ts';
import type { Work } from './work.ts';

const CHECKED_BATCHES = 8;
const OVERLAP = { times: 4, afterMs: 20 };
/** A larger request gains nothing from sharing a call, and would have to be copied for it. */
export const MAX_JOINED_BYTES = 256 * 1024;
/** How long requests go alone after the model's metadata could not be had. */
const ASK_AGAIN_MS = 5000;
const MAY_BLAME_REQUEST = new Set([400, 413, 500, 502]);

function mayBlameRequest(error: unknown): boolean {
  return !(error instanceof BrokenOff) && MAY_BLAME_REQUEST.has(refusalOf(error)?.status ?? 500);
}

/** What the metadata says of joining: never, or for these inputs. */
function limitsOf(metadata: Metadata): TensorMetadata[] | 'never' {
  const { row_wise: rowWise } = (metadata.parameters ?? {}) as Metadata;
  const { inputs } = signatureOf(metadata);
  const fixed = inputs.some(({ shape }) => shape.length > 0 && shape[0] !== -1);
  return rowWise === false || rowWise === 'false' || fixed ? 'never' : inputs;
}

/** Joins the requests for a revision that its runtime or its deployment calls row-wise. */
export class Batching {
  readonly #target: Target;
  readonly #batcher: Batcher<Work>;
  /** The deployment's own word needs no evidence, and a model that breaks it has failed. */
  readonly #declared: boolean;
  #limits: TensorMetadata[] | 'never' | undefined;
  #askNotBefore = 0;

  constructor(target: Target) {
    const { maxSize, maxWaitMs, rowWise } = target.route.batching;
    this.#target = target;
    this.#declared = rowWise === true;
    this.#limits = this.#declared ? [] : undefined;
    this.#batcher = new Batcher((request, owners) => this.#run(request, owners), {
      maxSize,
      maxWaitMs,
      maxQueue: Infinity,
      concurrency: () => Math.max(1, target.origins.length),
      overlap: OVERLAP,
      checks: this.#declared ? 0 : CHECKED_BATCHES,
      lenient: !this.#declared,
      mayBlameRequest,
      onMixing: () => {
        const { project, name } = target.endpoint.route;
        const where = { project, deployment: name, revision: target.route.revision };
        target.endpoint.parts.log.warn(where, "not batching: a row's answer depends on the other rows");
      },
    });
  }

  /** Whether a request that came now would be worth reading. If not, it may go to the server as it is. */
  get wantsTensors(): boolean {
    return this.#declared || (!this.#batcher.idle && this.#limits !== 'never' && !this.#batcher.mixesRows);
  }

  /** Others gather while this call lasts. */
  occupy<Result>(call: Promise<Result>): Promise<Result> {
    return this.#batcher.occupy(call);
  }

  async infer(work: Work, request: InferRequest): Promise<InferResponse> {
    if (!this.wantsTensors) return this.occupy(this.#target.inferAlone(work, request));
    if (!this.#limits && performance.now() >= this.#askNotBefore) await this.#learnLimits(work);
    if (work.failure) throw work.failure;
    if (!this.#joins(request)) return this.#target.inferAlone(work, request);
    return new Promise((resolve, reject) => {
      const leave = (reason: Refusal): void => {
        this.#batcher.withdraw(work, reason);
        reject(reason);
      };
      work.onCancel(leave);
      this.#batcher.infer(request, work).then((response) => {
        work.offCancel(leave);
        resolve(response);
      }, reject);
    });
  }

  async #learnLimits(work: Work): Promise<void> {
    try {
      this.#limits = limitsOf(await this.#target.metadata(work));
    } catch {
      if (!work.failure) this.#askNotBefore = performance.now() + ASK_AGAIN_MS;
    }
  }

  #joins(request: InferRequest): boolean {
    const limits = this.#limits;
    if (!Array.isArray(limits) || !this.#batcher.joins(request)) return false;
    // With a dimension too few, the first is not that of the rows.
    const ranksFit = request.inputs.every(({ name, shape }) => {
      const rank = limits.find((input) => input.name === name)?.shape.length;
      return !rank || rank === shape.length;
    });
    return ranksFit && bytesOfTensors(request.inputs) <= MAX_JOINED_BYTES;
  }

  async #run(request: InferRequest, owners: Work[]): Promise<InferResponse> {
    const [first] = owners;
    if (first) this.#target.stats.noteBatch(owners.length);
    if (first && owners.length === 1) return this.#target.inferAlone(first, request);

    const batch = this.#target.endpoint.startWork(first?.id ?? 'batch-check');
    const traces = owners.flatMap(({ trace }) => trace ?? []);
    batch.trace = traces[0]?.child('batch', { 'slipway.batch.requests': owners.length }, traces.slice(1));
    let waiting = owners.length;
    const leave = (): void => void (--waiting === 0 && batch.cancel());
    for (const owner of owners) owner.onCancel(leave);
    let status = 200;
    try {
      return await this.#target.inferAlone(batch, request, first !== undefined);
    } catch (error) {
      status = refusalOf(error)?.status ?? 500;
      throw error;
    } finally {
      for (const owner of owners) owner.offCancel(leave);
      batch.trace?.end(status);
      batch.finish();
    }
  }
}
