import { errorStatus, SlipwayError } from '@slipway/specs';

/** An answer other than success, with a message written for the caller. Every protocol goes by HTTP's statuses. */
export class Refusal extends Error {
  readonly status: number;
  readonly headers: Record<string, string>;

  constructor(status: number, message: string, headers: Record<string, string> = {}) {
    // Under overload most requests end here, and a stack would cost more than the rest of the answer.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    this.status = status;
    this.headers = headers;
  }
}

/** The status that proxies commonly log for a reply that was never completed. */
export const CALLER_LEFT = 499;

export const TRY_AGAIN = { 'retry-after': '1' };

/** Undefined for an error that was not written for the caller. */
export function refusalOf(error: unknown): Refusal | undefined {
  if (error instanceof Refusal) return error;
  return error instanceof SlipwayError ? new Refusal(errorStatus[error.code], error.message) : undefined;
}
