import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { addressesOf, type RunningService, type ServiceContext } from '@slipway/service';
import { messageOf, SlipwayError } from '@slipway/specs';
import { Access } from './access.ts';
import { Exchange, Refusal } from './exchange.ts';
import { defaultLimits, type Limits } from './limits.ts';
import { createMetrics } from './metrics.ts';
import { ModelProxy } from './proxy/model-proxy.ts';
import { Replicas } from './proxy/replicas.ts';
import { logRequest } from './request-log.ts';
import { matchRoute, splitProject } from './routes.ts';
import { TableSync } from './table/sync.ts';

/** Longer than clients and load balancers keep a connection, so that it is they who close it. */
const KEEP_ALIVE_MS = 75_000;
const DRAIN_DEADLINE_MS = 10_000;

export async function startRouter(context: ServiceContext, limits: Limits = defaultLimits): Promise<RunningService> {
  const { settings, keys, log } = context;
  const replicas = new Replicas();
  const sync = new TableSync({
    gatewayUrl: addressesOf(settings).gatewayUrl,
    key: keys.routing,
    home: settings.SLIPWAY_HOME,
    maxStaleSeconds: settings.SLIPWAY_ROUTER_MAX_STALE,
    log,
    onChange: (table) => replicas.keepOnly(table.origins),
  });
  const access = new Access(sync, keys.routing);
  const proxy = new ModelProxy(sync, replicas, limits, log);
  const record = createMetrics(context.metrics, sync);

  async function answer(exchange: Exchange): Promise<void> {
    const { path, request } = exchange;
    if (path === '/healthz') return exchange.send(200, { live: true });
    if (path === '/readyz') {
      if (!sync.stale) return exchange.send(200, { ready: true });
      throw new Refusal(503, 'The router has no current routing table. Check that the gateway is running.');
    }
    const { project, rest } = splitProject(path);
    await access.check(request.headers.authorization, project);
    const route = matchRoute(request.method, rest);
    if ('page' in route) return exchange.send(200, route.page);
    await proxy.forward(exchange, project, route);
  }

  const underWay = new Set<ServerResponse>();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request: IncomingMessage, response) => {
    const exchange = new Exchange(request, response);
    underWay.add(response);
    if (!server.listening) response.shouldKeepAlive = false;
    response.on('close', () => {
      underWay.delete(response);
      record(exchange);
      logRequest(log, exchange);
    });
    answer(exchange).catch((error: unknown) => {
      if (error instanceof Refusal) return exchange.refuse(error);
      log.error({ err: error, requestId: exchange.id }, 'a request failed');
      exchange.refuse(new Refusal(500, `The router failed. Its log has the cause, under request ${exchange.id}.`));
    });
  });

  await sync.start();
  const { SLIPWAY_HOST: host, SLIPWAY_SERVE_PORT: port } = settings;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    await sync.stop();
    const cause = (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new SlipwayError(
      'UNAVAILABLE',
      `Cannot listen on ${host} port ${port}: ${cause}. Set SLIPWAY_SERVE_PORT to a free port.`,
    );
  }

  return {
    async close() {
      for (const response of underWay) response.shouldKeepAlive = false;
      const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_DEADLINE_MS);
      await once(server.close(), 'close');
      clearTimeout(deadline);
      await sync.stop();
      replicas.keepOnly(new Set());
    },
  };
}
