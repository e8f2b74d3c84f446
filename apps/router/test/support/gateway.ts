import { hash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { loadKeys, readSettings } from '@slipway/service';
import {
  type DeploymentRoute,
  type EndpointRoute,
  ROUTER_REPORT_PATH,
  ROUTING_TABLE_PATH,
  type RouterReport,
  type RoutingTable,
  routerReportSchema,
  type ServerTraits,
  type TargetRoute,
  type TokenRoute,
} from '@slipway/specs';

const SLIPWAY_SECRET_KEY = 'a master key for tests, of some length';
export const routingKey = loadKeys(readSettings({ SLIPWAY_SECRET_KEY })).routing;

export function grant(token: string, projects: TokenRoute['projects'], expiresAt = Date.now() + 3_600_000): TokenRoute {
  return { hash: hash('sha256', token), projects, expiresAt };
}

export function traits(changes: Partial<ServerTraits> = {}): ServerTraits {
  const plain = { binaryTensors: false, generate: null, streams: false, rowWise: false, metricsPath: null };
  return { protocol: 'oip', ...plain, ...changes };
}

export function target(replicas: string[], changes: Partial<TargetRoute> = {}): TargetRoute {
  const batching = { maxSize: 64, maxWaitMs: 0, rowWise: null };
  return {
    revision: 1,
    model: 'scorer',
    traits: traits(),
    batching,
    replicas,
    weight: 1,
    shared: false,
    metadata: null,
    ...changes,
  };
}

export function endpoint(changes: Partial<EndpointRoute> = {}): EndpointRoute {
  const limits = { maxBodyBytes: 64 * 2 ** 20, maxQueue: 1024, timeoutMs: 60_000 };
  return { public: false, clients: [], rateLimit: null, cache: null, ...limits, ...changes };
}

/** With replicas it has one target, which `changes.target` adjusts. */
export function deployment(
  name: string,
  replicas: string[],
  { target: own, ...changes }: Partial<DeploymentRoute> & { target?: Partial<TargetRoute> } = {},
): DeploymentRoute {
  return {
    id: `id-of-${name}`,
    project: 'demo',
    name,
    targets: replicas.length > 0 ? [target(replicas, { model: name, ...own })] : [],
    stickyHeader: null,
    shadow: null,
    endpoint: endpoint(),
    unavailable: null,
    holdMs: 0,
    ...changes,
  };
}

export async function listen(handler: RequestListener): Promise<{ origin: string; close(): void }> {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { origin, close: () => server.close().closeAllConnections() };
}

type Content = Pick<RoutingTable, 'tokens' | 'deployments'> & { draining?: string[] };
/** `lagging` answers only those who ask with `wait=0`, like a gateway whose push is still on its way. */
type Mood = 'well' | 'lagging' | 'down' | 'without database' | 'silent' | 'garbled';

/** The gateway's side of the routing protocol, over a table that the test sets. */
export async function startGateway(initial: Content) {
  const changes = new EventEmitter().setMaxListeners(0);
  const tagged = (content: Content): RoutingTable => ({
    draining: [],
    ...content,
    etag: hash('sha1', JSON.stringify(content)),
  });
  let table = tagged(initial);
  let mood: Mood = 'well';
  /** The `wait` of every question so far. */
  const waits: number[] = [];
  /** Every report so far, those that it failed to take too. */
  const reports: RouterReport[] = [];

  const { origin, close } = await listen(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? '', 'http://gateway');
    if (request.headers.authorization !== `Bearer ${routingKey}`) return response.writeHead(401).end();
    if (pathname === ROUTER_REPORT_PATH) {
      const report = await json(request).catch(() => undefined);
      if (report) reports.push(routerReportSchema.parse(report));
      return mood === 'down' ? response.destroy() : response.writeHead(mood === 'without database' ? 503 : 204).end();
    }
    if (pathname !== ROUTING_TABLE_PATH) return response.writeHead(404).end();
    const wait = Number(searchParams.get('wait'));
    waits.push(wait);
    const signal = AbortSignal.timeout(wait * 1000);
    for (;;) {
      if (mood === 'down') return response.destroy();
      if (mood === 'without database') return response.writeHead(503).end();
      if (mood === 'garbled') return response.end('{"etag":"x","tokens":"all"}');
      const held = mood === 'silent' || (mood === 'lagging' && wait > 0);
      if (!held && table.etag !== searchParams.get('known')) return response.end(JSON.stringify(table));
      if (!held && signal.aborted) return response.writeHead(304).end();
      await once(changes, 'change', held ? {} : { signal }).catch(() => {});
    }
  });

  return {
    /** What a router needs to find and trust this gateway. */
    settings: { SLIPWAY_GATEWAY_URL: origin, SLIPWAY_SECRET_KEY },
    waits,
    reports,
    close,
    publish(content: Partial<Content>): void {
      table = tagged({ tokens: table.tokens, deployments: table.deployments, draining: table.draining, ...content });
      changes.emit('change');
    },
    become(next: Mood): void {
      mood = next;
      changes.emit('change');
    },
  };
}
