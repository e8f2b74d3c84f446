import type { FastifyRequest } from 'fastify';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { maskError } from '../http/errors.ts';

/** Gives every error a stable code. Errors without a path are about the operation itself, and say so in their own words. */
export function formatError(error: GraphQLError, request: FastifyRequest): GraphQLFormattedError {
  const { locations, path } = error;
  if (!path) return { message: error.message, locations, extensions: { code: 'BAD_USER_INPUT' } };
  const cause = error.originalError instanceof GraphQLError ? error : (error.originalError ?? error);
  const { message, code, field } = maskError(cause, request);
  return { message, locations, path, extensions: { code, field } };
}
