import type { RunningService, ServiceContext } from '@slipway/service';
import type { HttpRoute } from './http/route.ts';
import { oipRoutes } from './oip/routes.ts';
import type { Serving } from './serving/contract.ts';

/** The allow-list: nothing else reaches a model server, whatever routes that has of its own. The first match answers. */
export const httpRoutes: HttpRoute[] = [...oipRoutes];

/** Front ends with a port of their own. */
export const listeners: ((serving: Serving, context: ServiceContext) => Promise<RunningService>)[] = [];
