import { type ErrorCode, SlipwayError } from '@slipway/specs/errors';

export function codeOf(error: unknown): ErrorCode | undefined {
  return error instanceof SlipwayError ? error.code : undefined;
}

export function fieldOf(error: unknown): string | undefined {
  return error instanceof SlipwayError ? error.field : undefined;
}

/** The gateway said no, as opposed to being away. Asking again would change nothing. */
export function isRefusal(error: unknown): boolean {
  const code = codeOf(error);
  return code !== undefined && code !== 'UNAVAILABLE' && code !== 'INTERNAL_SERVER_ERROR' && code !== 'RATE_LIMITED';
}
