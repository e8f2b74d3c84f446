/** Whether a step's turn has come at all, from how its parents ended. */
import type { Step } from '@slipway/db';
import type { Ending } from './finish.ts';
import type { StepPlan } from './run.ts';

export type Parent = Pick<Step, 'name' | 'state' | 'reason' | 'isFresh' | 'isHandler'>;

const isBroken = ({ state, reason }: Parent): boolean =>
  state === 'FAILED' || state === 'CANCELLED' || reason === 'UPSTREAM_FAILED';

/** Null if it may go on. A step that was skipped on request is missed only by those that take its outputs. */
export function whySkipped({ spec, suppliers }: StepPlan, parents: Parent[]): Ending | null {
  const broken = parents.find(isBroken);
  if (broken)
    return {
      state: 'SKIPPED',
      reason: 'UPSTREAM_FAILED',
      message: `It needs "${broken.name}", which did not succeed.`,
    };
  const absent = parents.filter(
    ({ name, state, reason }) => state === 'SKIPPED' && (reason !== 'REQUESTED' || suppliers.includes(name)),
  );
  const [first] = absent;
  if (!first || (spec.join === 'any' && absent.length < parents.length)) return null;
  return { state: 'SKIPPED', reason: 'UPSTREAM_SKIPPED', message: `It needs "${first.name}", which was skipped.` };
}
