import { getSystemErrorMessage } from 'node:util';
import { messageOf, SlipwayError } from '@slipway/specs';

/** One message for the user, whatever was thrown. */
export function describeFailure(error: unknown): string {
  if (error instanceof SlipwayError) return error.message;
  const { errno, path } = (error ?? {}) as NodeJS.ErrnoException;
  if (typeof errno === 'number' && errno < 0 && path) return `${path}: ${getSystemErrorMessage(errno)}.`;
  return `${messageOf(error)}\nThis was not expected. SLIPWAY_LOG_LEVEL=debug shows where it happened.`;
}
