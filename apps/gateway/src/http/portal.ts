import { fastifyHttpProxy } from '@fastify/http-proxy';
import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.ts';
import { openTo } from './guard.ts';

/** Passes whatever is not the API on to the portal, so that browsers see one origin. Its pages hold no data of their own. */
export async function portalRoutes(app: FastifyInstance, { settings }: Services): Promise<void> {
  if (!settings.SLIPWAY_PORTAL_URL) return;
  await app.register(fastifyHttpProxy, {
    ...openTo('anyone'),
    upstream: settings.SLIPWAY_PORTAL_URL,
    httpMethods: ['GET', 'HEAD', 'POST'],
    disableRequestLogging: true,
    internalRewriteLocationHeader: false,
    replyOptions: {
      rewriteRequestHeaders: ({ host, protocol, ip }, headers) => ({
        ...headers,
        host,
        'x-forwarded-host': host,
        'x-forwarded-proto': protocol,
        'x-forwarded-for': ip,
      }),
      onError(reply) {
        reply.code(503).header('refresh', '2').type('text/plain').send('The portal is starting. This page reloads.\n');
      },
    },
  });
}
