import { once } from 'node:events';
import { SlipwayError, validate as validateInput } from '@slipway/specs';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { type ExecutionArgs, type ExecutionResult, GraphQLError, parse, specifiedRules, validate } from 'graphql';
import { createHandler } from 'graphql-sse';
import { z } from 'zod';
import { signalOf } from '../http/transfer.ts';
import type { Services } from '../services.ts';
import { Context } from './context.ts';
import { formatError } from './errors.ts';
import { limitRules, parseOptions } from './limits.ts';
import { schema } from './schema.ts';

const operationSchema = z.object({
  query: z.string(),
  operationName: z.string().nullish(),
  variables: z.record(z.string(), z.unknown()).nullish(),
});

function prepare(body: unknown, contextValue: Context): ExecutionArgs {
  const { query, operationName, variables: variableValues } = validateInput(operationSchema, body);
  try {
    const document = parse(query, parseOptions);
    const [problem] = validate(schema, document, [...specifiedRules, ...limitRules]);
    if (problem) throw problem;
    return { schema, document, operationName, variableValues, contextValue };
  } catch (error) {
    throw error instanceof GraphQLError ? new SlipwayError('BAD_USER_INPUT', error.message) : error;
  }
}

const handle = createHandler<FastifyRequest, ExecutionArgs, undefined>({
  // One connection per operation: there is no shared stream for a token to name.
  authenticate: () => null,
  onSubscribe: ({ context }) => context as ExecutionArgs & { contextValue: undefined },
  onNext: (_, { raw }, result) => {
    const errors = result.errors?.map((error) => formatError(error, raw));
    return { ...result, errors } as ExecutionResult;
  },
});

/** Runs an operation as server-sent events, in the protocol of graphql-sse. */
export async function streamOperation(services: Services, request: FastifyRequest, reply: FastifyReply): Promise<void> {
  const signal = signalOf(reply);
  const [body, { status, headers }] = await handle({
    method: request.method,
    url: request.url,
    headers: new Headers({ accept: 'text/event-stream', 'content-type': 'application/json' }),
    body: request.body as Record<string, unknown>,
    raw: request,
    context: prepare(request.body, new Context(services, request, signal)),
  });
  if (body === null || typeof body === 'string')
    return reply
      .code(status)
      .headers(headers ?? {})
      .send(body);

  const { raw } = reply.hijack();
  raw.writeHead(status, { ...headers, 'x-accel-buffering': 'no' });
  // Cut, not completed, so that the client knows to carry on with another gateway.
  services.closing.addEventListener('abort', () => raw.destroy(), { signal });
  try {
    for await (const chunk of body) {
      if (signal.aborted) break;
      if (!raw.write(chunk)) await once(raw, 'drain', { signal });
    }
    raw.end();
  } catch (err) {
    if (!signal.aborted) request.log.error({ err }, 'a subscription failed');
    raw.destroy();
  }
}
