import { getToken } from '@auth/core/jwt';
import type { Actor } from '@slipway/core/access/actor';
import type { Core } from '@slipway/core/core';
import { authenticateTask, isTrackingToken } from '@slipway/core/experiments/task-token';
import { authenticate } from '@slipway/core/identity/tokens';
import { CHAIN_HEADER } from '@slipway/core/outgoing/signature';
import { chainIn } from '@slipway/core/triggers/events';
import { isAttemptToken } from '@slipway/core/workloads/attempt-token';
import { SlipwayError } from '@slipway/specs';
import type { FastifyRequest } from 'fastify';
import type { Services } from '../services.ts';

export function bearerOf({ headers }: FastifyRequest): string {
  const [, token] = /^Bearer +(\S+) *$/i.exec(headers.authorization ?? '') ?? [];
  if (token) return token;
  const problem = headers.authorization ? 'The Authorization header is malformed' : 'You are not signed in';
  throw new SlipwayError(
    'UNAUTHENTICATED',
    `${problem}. Send "Authorization: Bearer <token>", or run "slipway login".`,
  );
}

/** A browser sends the cookie along whichever page asks, and SameSite does not tell one port of a host from another. */
function refuseForeignOrigin({ method, headers, host }: FastifyRequest, publicUrl: string): void {
  if (method === 'GET' || method === 'HEAD') return;
  const origin = URL.parse(headers.origin ?? '');
  if (origin && (origin.host === host || origin.origin === new URL(publicUrl).origin)) return;
  throw new SlipwayError('FORBIDDEN', "The portal's cookie works only from the portal. Use an API token.");
}

async function tokenInCookie(request: FastifyRequest, { keys, addresses }: Services): Promise<string | undefined> {
  const { cookie, authorization } = request.headers;
  if (authorization || !cookie) return undefined;
  const session = await getToken({
    req: { headers: { cookie } },
    secret: keys.session,
    cookieName: keys.sessionCookie,
  });
  if (typeof session?.gatewayToken !== 'string') return undefined;
  refuseForeignOrigin(request, addresses.publicUrl);
  return session.gatewayToken;
}

/** The user behind a request's bearer token or the portal's cookie. */
export async function identify(request: FastifyRequest, services: Services): Promise<Actor> {
  const token = (await tokenInCookie(request, services)) ?? bearerOf(request);
  if (isAttemptToken(token)) {
    throw new SlipwayError('UNAUTHENTICATED', "A workload's token is good only for its own inputs, outputs and log.");
  }
  return { ...(await authenticate(services.core.db, token)), chain: chainIn(request.headers[CHAIN_HEADER]) };
}

/** MLflow's clients send a token as a bearer or as the password of Basic. The portal's cookie counts for nothing here. */
export async function identifyTracker(
  request: FastifyRequest,
  core: Core,
): Promise<{ actor: Actor; workloadId?: string }> {
  const { authorization = '', [CHAIN_HEADER]: chain } = request.headers;
  if (!authorization)
    throw new SlipwayError('UNAUTHENTICATED', 'Set MLFLOW_TRACKING_TOKEN to an API token of Slipway.');
  const [, basic] = /^Basic (.*)$/i.exec(authorization) ?? [];
  const token = basic
    ? Buffer.from(basic, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : bearerOf(request);
  if (isTrackingToken(token)) return authenticateTask(core, token);
  return { actor: { ...(await authenticate(core.db, token)), chain: chainIn(chain) } };
}
