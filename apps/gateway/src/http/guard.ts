import { createHash, timingSafeEqual } from 'node:crypto';
import type { Caller } from '@slipway/core/access/actor';
import { requireAdmin } from '@slipway/core/access/policy';
import { authenticateRunner, type Runner, workerToken } from '@slipway/core/workloads/attempt-token';
import { badInput, SlipwayError } from '@slipway/specs';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Services } from '../services.ts';
import { bearerOf, identify, identifyTracker } from './credentials.ts';

type Check = (request: FastifyRequest, services: Services) => Promise<void>;

const sha256 = (text: string): Buffer => createHash('sha256').update(text).digest();
const LOOPBACK = /^(::1|(::ffff:)?127\.[\d.]+)$/;

/** Who may reach a route at all. What a user may then do there is for the policy to say. */
const checks = {
  async anyone() {},
  async user(request, services) {
    request.caller = { db: services.core.db, actor: await identify(request, services) };
  },
  async tracker(request, { core }) {
    request.caller = { db: core.db, ...(await identifyTracker(request, core)) };
  },
  async operator(request, services) {
    const isLocal = [request.ip, request.socket.remoteAddress].every((address) => LOOPBACK.test(address ?? ''));
    if (!isLocal) requireAdmin(await identify(request, services), 'read this from another machine', 'read');
  },
  async runner(request, { core }) {
    request.runner = await authenticateRunner(core, bearerOf(request));
  },
  async worker(request, { keys }) {
    if (timingSafeEqual(sha256(bearerOf(request)), sha256(workerToken(keys)))) return;
    throw new SlipwayError('UNAUTHENTICATED', "This is not a worker's token. Give every service the same master key.");
  },
  async router(request, { keys }) {
    if (timingSafeEqual(sha256(bearerOf(request)), sha256(keys.routing))) return;
    throw new SlipwayError('UNAUTHENTICATED', 'This is not the routing key. Give every service the same master key.');
  },
} satisfies Record<string, Check>;

export type RouteAccess = keyof typeof checks;

export interface DeclaredRoute {
  method: string;
  url: string;
  access: RouteAccess;
}

declare module 'fastify' {
  interface FastifyInstance {
    declaredRoutes: DeclaredRoute[];
  }
  interface FastifyContextConfig {
    access?: RouteAccess;
  }
  interface FastifyRequest {
    /** Set on routes for `user` and `tracker`. The latter may be a job or a step. */
    caller: Caller & { workloadId?: string };
    /** Set on routes for `runner`. */
    runner: Runner;
  }
}

export function openTo(access: RouteAccess): { config: { access: RouteAccess } } {
  return { config: { access } };
}

/** Denies by default: the gateway does not start with a route that does not say whom it is open to. */
export function guardRoutes(app: FastifyInstance, services: Services): void {
  app.decorateRequest('caller');
  app.decorateRequest('runner');
  app.decorate('declaredRoutes', []);
  app.addHook('onRoute', ({ method, url, config }) => {
    const access = config?.access;
    if (!access) throw new Error(`The route ${method} ${url} does not say whom it is open to.`);
    app.declaredRoutes.push(...[method].flat().map((one) => ({ method: one, url, access })));
  });
  // Before the body is read, so that a stranger's upload costs nothing.
  app.addHook('onRequest', async (request) => {
    const { access } = request.routeOptions.config;
    if (!access) throw new SlipwayError('NOT_FOUND', `There is no route ${request.method} ${request.url}.`);
    await checks[access](request, services);
    if (request.url.includes('%00')) throw badInput('path', 'must not contain a NUL character.');
  });
}
