import type { InferRequest, InferResponse } from '@slipway/inference';
import { quote, type TargetRoute } from '@slipway/specs';
import { backends } from '../back-ends.ts';
import { Refusal } from '../refusal.ts';
import type { RevisionStats } from '../telemetry/stats.ts';
import { Batching } from './batching.ts';
import type { Backend, Metadata, ModelServer, ReplicaReply, ReplicaRequest, ReplicaStream } from './contract.ts';
import type { Endpoint } from './endpoint.ts';
import { BrokenOff, Unreachable } from './explain.ts';
import type { Replica } from './replicas.ts';
import { byAffinity } from './split.ts';
import { BufferedTransfer, StreamedTransfer, type Transfer } from './transfer.ts';
import type { Work } from './work.ts';

/** A request that crashes its server must not get to crash every replica. */
const MOST_DROPS = 2;

/** A revision that can answer, and what the router has learned of it. It lasts as long as tables list it. */
export class Target {
  readonly endpoint: Endpoint;
  readonly stats: RevisionStats;
  readonly batching: Batching | undefined;
  route: TargetRoute;
  /** Empty once it has left the table. */
  origins: readonly string[];
  #byAffinity: string[] | undefined;
  #metadata: Promise<Metadata> | undefined;

  constructor(endpoint: Endpoint, route: TargetRoute) {
    this.endpoint = endpoint;
    this.route = route;
    this.origins = route.replicas;
    this.stats = endpoint.statsOf(route.revision);
    const { maxSize, rowWise } = route.batching;
    this.batching = maxSize > 1 && (rowWise ?? route.traits.rowWise) ? new Batching(this) : undefined;
  }

  update(route: TargetRoute | undefined): void {
    this.route = route ?? this.route;
    this.origins = route?.replicas ?? [];
    this.#byAffinity = undefined;
  }

  send(work: Work, request: ReplicaRequest): Promise<ReplicaReply> {
    return this.#transfer(work, request, () => new BufferedTransfer(work));
  }

  stream(work: Work, request: ReplicaRequest): Promise<ReplicaStream> {
    return this.#transfer(work, request, () => new StreamedTransfer(work, () => new BrokenOff(this.#name)));
  }

  /** Joined with others' requests where that is possible. */
  infer(work: Work, request: InferRequest): Promise<InferResponse> {
    return this.batching ? this.batching.infer(work, request) : this.inferAlone(work, request);
  }

  inferAlone(work: Work, request: InferRequest, counts = true): Promise<InferResponse> {
    return this.#backend.infer(this.#serverFor(work, counts), request);
  }

  /** What the server says, and over that the deployment's own word. */
  async metadata(work: Work): Promise<Metadata> {
    this.#metadata ??= this.#askMetadata(work.id);
    try {
      return { ...(await work.within(this.#metadata)), ...this.route.metadata };
    } catch (error) {
      // A server with no metadata of its own is what `MODEL_METADATA` is for.
      if (work.failure || !this.route.metadata || error instanceof Unreachable) throw error;
      return this.route.metadata;
    }
  }

  get #name(): string {
    return this.endpoint.route.name;
  }

  get #backend(): Backend {
    const { protocol } = this.route.traits;
    const backend = backends[protocol];
    if (backend) return backend;
    throw new Refusal(501, `The server of ${quote(this.#name)} speaks ${protocol}, which has no tensors.`);
  }

  async #askMetadata(id: string): Promise<Metadata> {
    const work = this.endpoint.startWork(id);
    try {
      // The step keeps a failure from clearing the field before it has been set.
      return await Promise.resolve().then(() => this.#backend.metadata(this.#serverFor(work, false)));
    } catch (error) {
      this.#metadata = undefined;
      throw error;
    } finally {
      work.finish();
    }
  }

  #serverFor(work: Work, counts: boolean): ModelServer {
    return {
      name: this.#name,
      target: this.route,
      send: (request) => this.send(work, request),
      metadata: () => this.metadata(work),
      recordMetrics: (metrics) => void (counts && this.stats.custom.record(metrics)),
    };
  }

  #pick({ sequence }: Work, except: readonly string[]): Replica | undefined {
    const { replicas } = this.endpoint.parts;
    if (sequence) {
      const origin = byAffinity(sequence, this.origins).find((origin) => !except.includes(origin));
      return origin ? replicas.at(origin) : undefined;
    }
    if (!this.route.shared) return replicas.leastBusy(this.origins, except);
    this.#byAffinity ??= byAffinity(this.route.model, this.origins);
    return replicas.firstWithRoom(this.#byAffinity, except);
  }

  async #transfer<Reply extends ReplicaReply | ReplicaStream>(
    work: Work,
    request: ReplicaRequest,
    create: () => Transfer<Reply>,
  ): Promise<Reply> {
    const { sync, log } = this.endpoint.parts;
    const tried: string[] = [];
    let drops = 0;
    let caughtUp = false;
    let unavailable: Reply | undefined;
    for (;;) {
      const replica = this.#pick(work, tried);
      if (!replica) {
        if (unavailable) return unavailable;
        if (caughtUp || this.origins.length === 0) throw new Unreachable(this.#name);
        await work.within(sync.catchUp());
        caughtUp = true;
        continue;
      }

      const outcome = await create().start(replica, request);
      if (typeof outcome !== 'string') {
        // A server that is full or shutting down has done nothing, and one other may have room, but no sequence's state.
        if (outcome.status !== 503 || unavailable || work.sequence || 'chunks' in outcome) return outcome;
        unavailable = outcome;
        tried.push(replica.origin);
        continue;
      }
      if (replica.markFailed()) {
        const { project, name } = this.endpoint.route;
        const where = { requestId: work.id, project, deployment: name, replica: replica.origin };
        log.warn({ ...where, cause: outcome }, 'avoiding a replica');
      }
      // After a drop the same replica stays a last resort: it may only have closed an idle connection.
      if (outcome === 'unreachable') tried.push(replica.origin);
      else if (outcome === 'cut short' || ++drops === MOST_DROPS) throw new BrokenOff(this.#name);
    }
  }
}
