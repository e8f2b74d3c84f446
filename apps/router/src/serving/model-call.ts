import type { InferRequest, InferResponse } from '@slipway/inference';
import type { DeploymentRoute, TargetRoute } from '@slipway/specs';
import { noPredictions } from '../telemetry/stats.ts';
import { MAX_JOINED_BYTES } from './batching.ts';
import { bytesOfTensors, rawKey, tensorKey } from './cache.ts';
import { Choice } from './choice.ts';
import { compareBodies, compareTensors } from './compare.ts';
import type { Call, Metadata, Predictions, ReplicaReply, ReplicaStream, RequestFor, SendOptions } from './contract.ts';
import { explainFailure } from './explain.ts';
import { runCopy } from './shadow.ts';
import type { Target } from './target.ts';

function speaksAlike({ traits: first }: TargetRoute, { traits: next }: TargetRoute): boolean {
  return first.protocol === next.protocol && first.generate === next.generate;
}

/** The work that a call can ask for, with the cache and the shadow around it. */
export class ModelCall extends Choice implements Call {
  #sampled: boolean | undefined;

  /** Whether the cache, a batch or the shadow has a use for the tensors of a body of this size. After `choose`. */
  wantsTensors(bytes: number): boolean {
    if (this.deployment.endpoint.cache || this.#shadow) return true;
    return bytes <= MAX_JOINED_BYTES && (this.chosen?.batching?.wantsTensors ?? false);
  }

  metadata(): Promise<Metadata> {
    return this.attempt(async (target) => {
      const said = await target.metadata(this);
      const versions = this.deployment.targets.map(({ revision }) => String(revision));
      return { ...said, name: this.deployment.name, versions, ...target.route.metadata };
    });
  }

  infer(request: InferRequest): Promise<InferResponse> {
    this.joinSequence(request.parameters?.sequence_id);
    return this.attempt((target) => {
      const plain = (!this.deployment.endpoint.cache && !this.#shadow) || this.sequence;
      return plain ? target.infer(this, request) : this.#inferRepeatable(target, request);
    });
  }

  send(request: RequestFor, { repeatable = false }: SendOptions = {}): Promise<ReplicaReply> {
    return this.attempt(
      (target) => (repeatable ? this.#sendRepeatable(target, request) : target.send(this, request(target.route))),
      speaksAlike,
    );
  }

  /** Sends a prediction as it came. Others gather into a batch meanwhile. */
  passThrough(request: RequestFor): Promise<ReplicaReply> {
    return this.attempt(
      (target) => {
        const reply = target.send(this, request(target.route));
        return target.batching?.occupy(reply) ?? reply;
      },
      (first, next) => speaksAlike(first, next) && first.traits.binaryTensors === next.traits.binaryTensors,
    );
  }

  async stream(request: RequestFor): Promise<ReplicaStream> {
    const stream = await this.attempt((target) => target.stream(this, request(target.route)), speaksAlike);
    this.answeredAt = performance.now();
    return stream;
  }

  recordMetrics(metrics: unknown): void {
    if (this.cacheVerdict !== 'hit') this.chosen?.stats.custom.record(metrics);
  }

  predictionsOf({ id }: DeploymentRoute, revision: number): Predictions {
    return this.plane.endpoints.get(id)?.stats.get(revision)?.predictions ?? noPredictions();
  }

  /** The revision that gets a copy of this call, if any does. */
  get #shadow(): { target: Target; tolerance: number } | undefined {
    const { shadow } = this.deployment;
    if (!shadow || this.version || shadow.revision === this.chosen?.route.revision) return undefined;
    this.#sampled ??= Math.random() * 100 < shadow.percent;
    const route = this.#sampled && this.endpoint.routeOf(shadow.revision);
    return route ? { target: this.endpoint.targetFor(route), tolerance: shadow.tolerance } : undefined;
  }

  async #cached<Answer extends InferResponse | ReplicaReply>(
    keyOf: () => string,
    ask: () => Promise<Answer>,
  ): Promise<Answer> {
    const settings = this.deployment.endpoint.cache;
    if (!settings) return ask();
    const key = keyOf();
    const wishes = this.caller.header('cache-control') ?? '';
    const known = /no-cache|no-store/i.test(wishes) ? undefined : this.endpoint.cache.get(key, settings.ttlMs);
    this.cacheVerdict = known ? 'hit' : 'miss';
    if (known) return known as Answer;
    const answer = await ask();
    const failed = 'status' in answer && answer.status !== 200;
    const current = this.deployment.endpoint.cache;
    if (current && !failed && !/no-store/i.test(wishes)) this.endpoint.cache.set(key, answer, current);
    return answer;
  }

  async #inferRepeatable(target: Target, request: InferRequest): Promise<InferResponse> {
    const response = await this.#cached(
      () => tensorKey(target.route.revision, request),
      async () => ({ ...(await target.infer(this, request)), id: undefined }),
    );
    const shadow = this.cacheVerdict !== 'hit' && this.#shadow;
    if (shadow) {
      const bytes = bytesOfTensors(request.inputs) + bytesOfTensors(response.outputs);
      void runCopy(shadow.target, this, bytes, async (work) =>
        compareTensors(response, await shadow.target.infer(work, request), shadow.tolerance),
      );
    }
    return { ...response, id: request.id };
  }

  async #sendRepeatable(target: Target, requestFor: RequestFor): Promise<ReplicaReply> {
    const request = requestFor(target.route);
    const reply = await this.#cached(
      () => rawKey(target.route.revision, request),
      () => target.send(this, request),
    );
    const shadow = reply.status === 200 && this.cacheVerdict !== 'hit' && this.#shadow;
    if (shadow && speaksAlike(target.route, shadow.target.route)) {
      void runCopy(shadow.target, this, (request.body?.length ?? 0) + reply.body.length, async (work) => {
        const copy = await shadow.target.send(work, requestFor(shadow.target.route));
        if (copy.status !== 200) throw explainFailure(copy, this.deployment.name);
        return compareBodies(reply.body, copy.body, shadow.tolerance);
      });
    }
    return reply;
  }
}
