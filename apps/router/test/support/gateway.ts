import { hash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { loadKeys, readSettings } from '@slipway/service';
import { type DeploymentRoute, ROUTING_TABLE_PATH, type RoutingTable, type TokenRoute } from '@slipway/specs';

const SLIPWAY_SECRET_KEY = 'a master key for tests, of some length';
export const routingKey = loadKeys(readSettings({ SLIPWAY_SECRET_KEY })).routing;

export function grant(token: string, projects: TokenRoute['projects'], expiresAt = Date.now() + 3_600_000): TokenRoute {
  return { hash: hash('sha256', token), projects, expiresAt };
}

export function deployment(name: string, replicas: string[], changes: Partial<DeploymentRoute> = {}): DeploymentRoute {
  return { project: 'demo', name, revision: 1, replicas, unavailable: null, ...changes };
}

export async function listen(handler: RequestListener): Promise<{ origin: string; close(): void }> {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { origin, close: () => server.close().closeAllConnections() };
}

type Content = Omit<RoutingTable, 'etag'>;
/** `lagging` answers only those who ask with `wait=0`, like a gateway whose push is still on its way. */
type Mood = 'well' | 'lagging' | 'down' | 'without database' | 'silent' | 'garbled';

/** The gateway's side of the routing protocol, over a table that the test sets. */
export async function startGateway(initial: Content) {
  const changes = new EventEmitter().setMaxListeners(0);
  const tagged = (content: Content): RoutingTable => ({ ...content, etag: hash('sha1', JSON.stringify(content)) });
  let table = tagged(initial);
  let mood: Mood = 'well';
  /** The `wait` of every question so far. */
  const waits: number[] = [];

  const { origin, close } = await listen(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? '', 'http://gateway');
    if (pathname !== ROUTING_TABLE_PATH) return response.writeHead(404).end();
    if (request.headers.authorization !== `Bearer ${routingKey}`) return response.writeHead(401).end();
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
    close,
    publish(content: Partial<Content>): void {
      table = tagged({ tokens: table.tokens, deployments: table.deployments, ...content });
      changes.emit('change');
    },
    become(next: Mood): void {
      mood = next;
      changes.emit('change');
    },
  };
}
