import type { Step } from '@slipway/db';
import type { Scope } from '@slipway/specs/pipelines';
import type { Ending } from '../finish.ts';
import type { RunPass, Turn } from '../pass.ts';

/** What a step that goes on shows meanwhile, and what it wants to be woken by. */
export type Waiting = Partial<Pick<Step, 'reason' | 'message' | 'dueAt' | 'awaits' | 'failures'>> & {
  state?: undefined;
};

export interface Prepared {
  /** What its results depend on, by the name that a cache miss tells. */
  parts: Record<string, unknown>;
  /** Why no cached result can be trusted for it, if so. */
  uncacheable?: string | undefined;
  /** It is never reused whole, but started to find out which of its parts can be. */
  resumesWithin?: boolean;
  /** `earlier` is the same step of the run that is resumed, if it may go on from there. */
  start(earlier: Step | null): Promise<Ending | Waiting>;
}

export interface StepDriver {
  /** Fills in its expressions and inputs, and changes nothing. */
  prepare(pass: RunPass, turn: Turn, scope: Scope): Promise<Prepared>;
  /** For a step that has started and was woken. `stop` says why it should end, if it should. */
  follow(pass: RunPass, turn: Turn, stop: Ending | null): Promise<Ending | Waiting>;
}
