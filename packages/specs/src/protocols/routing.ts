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

export interface TokenRoute {
  /** SHA-256 of the whole token, in hex. */
  hash: string;
  /** Milliseconds since 1970. */
  expiresAt: number;
  /** The projects whose endpoints it may call. */
  projects: string[] | 'all';
}

export interface DeploymentRoute {
  project: string;
  /** Its model servers know the model by this name too. */
  name: string;
  /** The revision that is serving, or null when none is. */
  revision: number | null;
  /** The origins of its ready replicas, such as `http://127.0.0.1:41234`. */
  replicas: string[];
  /** Why there is no replica, as a sentence for the caller. */
  unavailable: string | null;
}

export interface RoutingTable {
  etag: string;
  tokens: TokenRoute[];
  deployments: DeploymentRoute[];
}
