/**
 * How the router learns what to serve. It holds a request open, and the gateway answers the moment the table changes:
 *
 *   GET /api/routing/table?known=<etag>&wait=<seconds>      Authorization: Bearer <the routing key>
 *     200 RoutingTable   the current table, when it is not the known one
 *     304                the known table is still current after `wait` seconds
 *     503                the gateway cannot tell, because it has lost the database
 *
 * With `wait=0` the answer comes from the gateway's memory, once it has taken in every change it has heard of.
 */
export const ROUTING_TABLE_PATH = '/api/routing/table';

/** The Open Inference Protocol, Seldon's v1 as its Python wrapper serves it, and OpenAI's API. Each over HTTP. */
export const serverProtocols = ['oip', 'seldon', 'openai'] as const;
export type ServerProtocol = (typeof serverProtocols)[number];

/** What a model server can do. It comes from its runtime. */
export interface ServerTraits {
  protocol: ServerProtocol;
  /** It takes and gives the binary tensor extension. */
  binaryTensors: boolean;
  /** Its `generate` routes take `text_input`, as Triton's do, or ordinary tensors, as MLServer's do. */
  generate: 'text' | 'tensors' | null;
  /** It serves `infer_stream`. */
  streams: boolean;
  /** Its models are taken to answer row by row, unless their metadata has `parameters.row_wise: false`. */
  rowWise: boolean;
  /** Where, on its own port, it has Prometheus metrics of the model's. */
  metricsPath: string | null;
}

export interface TokenRoute {
  /** SHA-256 of the whole token, in hex. */
  hash: string;
  /** Milliseconds since 1970. */
  expiresAt: number;
  /** The projects whose endpoints it may call. */
  projects: string[] | 'all';
}

/** A token for one endpoint. With Basic authentication the name is the user, and the token the password. */
export interface ClientRoute {
  name: string;
  hash: string;
  expiresAt: number | null;
}

/** A revision that can answer. */
export interface TargetRoute {
  revision: number;
  /** The name that its servers know the model by. */
  model: string;
  traits: ServerTraits;
  /** `rowWise` is the deployment's own word, which outranks the traits and the metadata. */
  batching: { maxSize: number; maxWaitMs: number; rowWise: boolean | null };
  /** The origins of its ready replicas, such as `http://127.0.0.1:41234`. Never empty. */
  replicas: string[];
  /** Its share of the requests is this over the sum of all. With 0 it is reached only as `versions/<revision>`. */
  weight: number;
  /** Its replicas are a shared server's, which load the model when asked. Keep to as few of them as the load allows. */
  shared: boolean;
  /** The deployment's `MODEL_METADATA`, which outranks what the server says, key by key. */
  metadata: Record<string, unknown> | null;
}

export interface EndpointRoute {
  public: boolean;
  clients: ClientRoute[];
  rateLimit: { perSecond: number; burst: number } | null;
  cache: { ttlMs: number; maxBytes: number } | null;
  maxBodyBytes: number;
  maxQueue: number;
  timeoutMs: number;
}

export interface DeploymentRoute {
  id: string;
  project: string;
  name: string;
  /** Oldest first. */
  targets: TargetRoute[];
  /** In lower case. Requests that agree in it go to one target, and stay with the newest as its weight grows. */
  stickyHeader: string | null;
  /** One of the targets, which gets copies of requests. Its answers are compared and dropped. */
  shadow: { revision: number; percent: number; tolerance: number } | null;
  endpoint: EndpointRoute;
  /** Why no target has any weight, as a sentence for the caller. */
  unavailable: string | null;
  /** How long a request should wait for a target while there is none, and be reported as load. With 0 it is refused. */
  holdMs: number;
}

export interface RoutingTable {
  etag: string;
  tokens: TokenRoute[];
  deployments: DeploymentRoute[];
  /** The origins of replicas that are ended once every router has reported them as drained. */
  draining: string[];
}
