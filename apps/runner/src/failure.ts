import type { ExitReason } from '@slipway/specs';

/** How a run ends, in words for the user. */
export interface Outcome {
  reason: ExitReason;
  message: string;
  exitCode: number | null;
}

/** Ends a run early: thrown, or given as the reason of an abort. */
export class Failure extends Error {
  readonly reason: ExitReason;

  constructor(reason: ExitReason, message: string) {
    super(message);
    this.reason = reason;
  }
}

export function outcomeOf(error: unknown): Outcome {
  if (error instanceof Failure) return { reason: error.reason, message: error.message, exitCode: null };
  return { reason: 'INTERRUPTED', message: `Its runner failed: ${String(error)}`, exitCode: null };
}

/** Gives whatever goes wrong in `work` a reason, unless it has one. */
export async function failingAs<T>(reason: ExitReason, lead: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(reason, lead + (error instanceof Error ? error.message : String(error)));
  }
}
