import { isUnreachable } from '@slipway/db';
import { errorStatus, SlipwayError } from '@slipway/specs';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';

/** What a client may be told of `error`. The rest goes to the log, under an id that the client can quote. */
export function maskError(error: unknown, request: FastifyRequest): SlipwayError {
  if (error instanceof SlipwayError) return error;
  if (isUnreachable(error)) {
    request.log.warn({ err: error }, 'the database is away');
    return new SlipwayError('UNAVAILABLE', 'The database cannot be reached at the moment. Try again shortly.');
  }
  if (!request.raw.readableAborted) request.log.error({ err: error }, 'a request failed');
  return new SlipwayError(
    'INTERNAL_SERVER_ERROR',
    `Something went wrong in Slipway. An administrator can find it in the gateway's log as ${request.id}.`,
  );
}

/** Fastify's own refusals, such as a body that is too large or not JSON, are the client's to read. */
export function refusalStatus(error: Error): number | undefined {
  const { statusCode } = error as FastifyError;
  return statusCode !== undefined && statusCode >= 400 && statusCode < 500 ? statusCode : undefined;
}

export function sendError(error: Error, request: FastifyRequest, reply: FastifyReply): void {
  const status = refusalStatus(error);
  const { code, message, field } = status
    ? new SlipwayError('BAD_USER_INPUT', error.message)
    : maskError(error, request);
  if (code === 'UNAUTHENTICATED') reply.header('www-authenticate', 'Bearer');
  const isGraphql = request.routeOptions?.url === '/graphql';
  reply
    .code(status ?? errorStatus[code])
    .type('application/json')
    .send(isGraphql ? { errors: [{ message, extensions: { code, field } }] } : { code, message, field });
}
