import { ApolloServer, type ApolloServerPlugin } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { fastifyApolloHandler } from '@as-integrations/fastify';
import type { FastifyInstance } from 'fastify';
import { openTo } from '../http/guard.ts';
import { signalOf } from '../http/transfer.ts';
import type { Services } from '../services.ts';
import { Context } from './context.ts';
import { formatError } from './errors.ts';
import { limitRules, MAX_BODY_BYTES, parseOptions } from './limits.ts';
import { schema } from './schema.ts';
import { streamOperation } from './stream.ts';

/** Apollo's own `formatError` is not told which request an error belongs to. */
const maskErrors: ApolloServerPlugin<Context> = {
  requestDidStart: async () => ({
    async willSendResponse({ response: { body }, errors, contextValue }) {
      if (body.kind === 'single' && errors) {
        body.singleResult.errors = errors.map((error) => formatError(error, contextValue.request));
      }
    },
  }),
};

export async function graphqlRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const apollo = new ApolloServer<Context>({
    schema,
    parseOptions,
    validationRules: limitRules,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    persistedQueries: false,
    stopOnTerminationSignals: false,
    logger: services.log,
    plugins: [
      maskErrors,
      // Nothing is reported to anyone, whatever the environment holds.
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginCacheControlDisabled(),
    ],
  });
  await apollo.start();
  app.addHook('onClose', () => apollo.stop());

  const answer = fastifyApolloHandler(apollo, {
    context: async (request, reply) => new Context(services, request, signalOf(reply)),
  });
  app.route({
    // Each field of the schema has its own guard.
    ...openTo('anyone'),
    method: ['GET', 'POST'],
    url: '/graphql',
    bodyLimit: MAX_BODY_BYTES,
    handler(request, reply) {
      reply.header('cache-control', 'no-store');
      const streams = request.method === 'POST' && request.headers.accept === 'text/event-stream';
      return streams ? streamOperation(services, request, reply) : answer.call(app, request, reply);
    },
  });
}
