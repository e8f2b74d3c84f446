/**
 * What front ends and back ends see of the router. A front end speaks a protocol to callers, and takes each call through
 *
 *   open, admit, reserve (for each piece of the body), choose, then infer, send or stream, and at last end.
 *
 * A back end speaks a protocol to model servers. Whatever fails throws a `Refusal` or a `SlipwayError`.
 */
import type { InferRequest, InferResponse } from '@slipway/inference';
import type { DeploymentRoute, TargetRoute } from '@slipway/specs';
import type { Refusal } from '../refusal.ts';

export interface Caller {
  /** A header or gRPC metadata, by its name in lower case. */
  header(name: string): string | undefined;
  /** The peer's IP address. */
  address(): string;
}

export interface ModelAddress {
  project: string;
  deployment: string;
  /** A revision. Left out or empty, the weights decide. */
  version?: string | undefined;
}

/** A lookup is free of the rate limit. Only predictions count in the traffic that rollouts go by. */
export type Purpose = 'prediction' | 'feedback' | 'lookup';

export interface ReplicaRequest {
  method: 'GET' | 'POST';
  path: string;
  /** The request id and the trace are added, and with a body `content-type: application/json` unless it is here. */
  headers?: Record<string, string> | undefined;
  body?: string | Uint8Array | undefined;
}

export type ReplyHeaders = Record<string, string | string[] | undefined>;

/** Of any status. `explainFailure` makes a refusal of one that is not 200. */
export interface ReplicaReply {
  status: number;
  headers: ReplyHeaders;
  body: Buffer;
}

export interface ReplicaStream {
  status: number;
  headers: ReplyHeaders;
  /** Read only as fast as it is taken. Leaving the loop breaks off the server's work. It throws on a failure midway. */
  chunks: AsyncIterable<Buffer>;
}

/** A function, because a call moves to another revision of the same protocol when its own goes away. */
export type RequestFor = (target: TargetRoute) => ReplicaRequest;

export interface SendOptions {
  /** It is a prediction in JSON that changes nothing, so it may be cached and copied to a shadow. */
  repeatable?: boolean;
}

export type Metadata = Record<string, unknown>;

export interface Tally {
  count: number;
  ms: number;
}

/** Since the router first called the revision. `lastAt` is in milliseconds since 1970, or 0. */
export interface Predictions {
  succeeded: Tally;
  failed: Tally;
  lastAt: number;
}

export interface Call {
  /** The caller's `x-request-id` if that is well formed, or else a new one. */
  readonly id: string;
  /** From `admit` on. */
  readonly deployment: DeploymentRoute;
  /** From `choose` on. Read it again after the work: it is the revision that answered. */
  readonly target: TargetRoute;
  /** Why it was cancelled or timed out, once it has. */
  readonly failure: Refusal | undefined;

  /** For a route of a whole project. Resolves with the deployments that the caller may call, or refuses a stranger. */
  authorize(project: string): Promise<DeploymentRoute[]>;
  /** Whether the token is a member's, and not a client's or none. From `authorize` or `admit` on. */
  readonly member: boolean;
  /** Checks the token, the rate limit and the queue, and starts the clock. Once for each call. */
  admit(model: ModelAddress, purpose: Purpose): Promise<void>;
  /** Accounts for this many more bytes of the request until the call ends. Refuses with 413 or 429. */
  reserve(bytes: number): void;
  /** The same for what the request is parsed into, which does not count against `maxBody`. */
  allot(bytes: number): void;
  /** Keeps the call to the revision and the replica of its `sequence_id`, if it has one. Before `choose`. */
  joinSequence(id: unknown): void;
  /** Picks a revision, and waits for one if the deployment is asleep. The steps below do it if the front end has not. */
  choose(): Promise<TargetRoute>;
  /** Refuses with 400 unless a replica is ready. It wakes nothing. */
  checkReady(): Promise<void>;

  /** The server's metadata under the deployment's name and revisions, and over that `MODEL_METADATA`. */
  metadata(): Promise<Metadata>;
  /** Through the cache, batching and the shadow, whatever the server speaks. Do not change the request or the result. */
  infer(request: InferRequest): Promise<InferResponse>;
  /** One call of a replica, tried again if it could not be reached. */
  send(request: RequestFor, options?: SendOptions): Promise<ReplicaReply>;
  /** The same, but it resolves with the first byte. The time limit then applies to each silence. */
  stream(request: RequestFor): Promise<ReplicaStream>;
  /** Takes Seldon's `meta.metrics`, and ignores what is not valid. */
  recordMetrics(metrics: unknown): void;
  predictionsOf(route: DeploymentRoute, revision: number): Predictions;

  /** The request id, the revision and the cache's verdict, for the reply. */
  replyHeaders(): Record<string, string>;
  /** Whatever was thrown, as an answer. One that is not meant for callers is logged and masked. */
  explain(error: unknown): Refusal;
  /** Breaks off the work. Without a reason, the caller has left. */
  cancel(reason?: Refusal): void;
  /** Records the outcome, frees what it holds and breaks off what is left. Call it when the reply has been written. */
  end(status: number): void;
}

export interface Serving {
  /** `protocol` names the front end in traces and logs, such as `grpc`. */
  open(caller: Caller, protocol: string): Call;
}

/** A revision's servers, on behalf of one call or one batch. */
export interface ModelServer {
  /** The deployment's name, for messages. */
  readonly name: string;
  readonly target: TargetRoute;
  send(request: ReplicaRequest): Promise<ReplicaReply>;
  /** What `Backend.metadata` gave, from memory, and over that `MODEL_METADATA`. Not for use in `Backend.metadata`. */
  metadata(): Promise<Metadata>;
  /** Takes Seldon's `meta.metrics`, and ignores what is not valid. */
  recordMetrics(metrics: unknown): void;
}

/** One for each `ServerTraits.protocol`. */
export interface Backend {
  infer(server: ModelServer, request: InferRequest): Promise<InferResponse>;
  /** In the Open Inference Protocol's form, with any further keys. It is asked once for each revision. */
  metadata(server: ModelServer): Promise<Metadata>;
}
