import { addressesOf, type RunningService, type ServiceContext } from '@slipway/service';
import { generateRoutes } from './generate/routes.ts';
import { startGrpc } from './grpc/server.ts';
import type { HttpRoute } from './http/route.ts';
import { oipRoutes } from './oip/routes.ts';
import { openAiRoutes } from './openai/routes.ts';
import { openApiRoutes } from './openapi/routes.ts';
import { repositoryRoutes, statisticsRoutes } from './repository/routes.ts';
import { seldonRoutes } from './seldon/routes.ts';
import type { DataPlane } from './serving/data-plane.ts';

/** The allow-list: nothing else reaches a model server, whatever routes that has of its own. The first match answers. */
export function httpRoutes({ settings }: ServiceContext): HttpRoute[] {
  const { gatewayUrl, publicServeUrl } = addressesOf(settings);
  return [
    ...statisticsRoutes,
    ...oipRoutes,
    ...generateRoutes,
    ...seldonRoutes,
    ...openAiRoutes,
    ...repositoryRoutes(gatewayUrl),
    ...openApiRoutes(publicServeUrl),
  ];
}

/** Front ends with a port of their own. */
export const listeners: ((plane: DataPlane, context: ServiceContext) => Promise<RunningService>)[] = [startGrpc];
