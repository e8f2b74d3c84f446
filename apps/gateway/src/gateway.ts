import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { keepCollecting } from '@slipway/core/artifacts/collect';
import { openCore } from '@slipway/core/core';
import { EventHub } from '@slipway/core/events/event-hub';
import { prepareFirstStart } from '@slipway/core/identity/first-start';
import { keepFetchingModels } from '@slipway/core/model-sources/fetching';
import { keepVolumesSynced } from '@slipway/core/volumes/sync';
import { addressesOf, type RunningService, type ServiceContext } from '@slipway/service';
import { type FastifyBaseLogger, type FastifyInstance, fastify, LogController } from 'fastify';
import { artifactRoutes } from './artifacts/routes.ts';
import { experimentRoutes } from './experiments/routes.ts';
import { fileRoutes, shareRoutes } from './files/routes.ts';
import { graphqlRoutes } from './graphql/routes.ts';
import { sendError } from './http/errors.ts';
import { type DeclaredRoute, guardRoutes } from './http/guard.ts';
import { healthRoutes } from './http/health.ts';
import { observeRequests } from './http/observe.ts';
import { portalRoutes } from './http/portal.ts';
import { ssoRoutes } from './identity/sso-routes.ts';
import { logRoutes } from './logs/routes.ts';
import { mlflowRoutes } from './mlflow/routes.ts';
import { routingRoutes } from './routing/routes.ts';
import { workerRoutes } from './runs/worker-routes.ts';
import type { Services } from './services.ts';
import { hostingRoutes } from './shared-servers/routes.ts';
import { webhookRoutes } from './triggers/routes.ts';
import { usageRoutes } from './usage/routes.ts';
import { runnerRoutes } from './workloads/runner-routes.ts';

const DRAIN_MS = 3000;

const routes = [
  healthRoutes,
  graphqlRoutes,
  fileRoutes,
  shareRoutes,
  artifactRoutes,
  experimentRoutes,
  mlflowRoutes,
  logRoutes,
  usageRoutes,
  ssoRoutes,
  webhookRoutes,
  runnerRoutes,
  hostingRoutes,
  workerRoutes,
  routingRoutes,
  portalRoutes,
];

function createApp(services: Services): FastifyInstance {
  const app = fastify({
    loggerInstance: services.log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: () => randomUUID(),
    trustProxy: services.settings.SLIPWAY_TRUSTED_PROXIES,
    frameworkErrors: sendError,
  });
  app.setErrorHandler(sendError);
  observeRequests(app, services);
  guardRoutes(app, services);
  for (const register of routes) app.register(async (scope) => register(scope, services));
  return app;
}

export async function startGateway(context: ServiceContext): Promise<RunningService & { routes: DeclaredRoute[] }> {
  const { settings, log } = context;
  const core = await openCore(context);
  if (await prepareFirstStart(core, settings)) log.info('created the administrator and the defaults');
  const events = new EventHub(core.databaseUrl, log);
  await events.connect();

  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const app = createApp({ ...context, core, events, addresses: addressesOf(settings), closing: closing.signal });
  await app.listen({ host: settings.SLIPWAY_HOST, port: settings.SLIPWAY_PORT });

  const syncing = keepVolumesSynced(core, events, closing.signal);
  const fetching = keepFetchingModels(core, events, settings.SLIPWAY_HF_ENDPOINT, closing.signal);
  const collecting = keepCollecting(core, settings.SLIPWAY_COLLECT_AFTER, closing.signal);

  return {
    routes: app.declaredRoutes,
    async close() {
      closing.abort();
      const cutOff = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
      await app.close();
      clearTimeout(cutOff);
      await Promise.all([syncing, fetching, collecting]);
      await events.close();
      await core.close();
    },
  };
}
