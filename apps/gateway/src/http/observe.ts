import type { FastifyInstance } from 'fastify';
import { Histogram } from 'prom-client';
import type { Services } from '../services.ts';

/** Gives every request an id, a line in the log and a place in the metrics. */
export function observeRequests(app: FastifyInstance, { metrics }: Services): void {
  const durations = new Histogram({
    name: 'slipway_http_request_duration_seconds',
    help: 'Time to answer a request, by route pattern.',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [metrics],
  });
  app.addHook('onRequest', async (request, reply) => {
    reply.raw.setHeader('x-request-id', request.id);
  });
  app.addHook('onResponse', async ({ method, routeOptions, log }, { statusCode: status, elapsedTime }) => {
    const { url: route = 'unknown', config } = routeOptions;
    durations.observe({ method, route, status }, elapsedTime / 1000);
    const routine = status < 400 && config.access !== 'user' && route !== '/graphql';
    log[routine ? 'debug' : 'info']({ method, route, status, ms: Math.round(elapsedTime) }, 'request');
  });
}
