import { fillText } from '@slipway/specs/pipelines';
import type { StepDriver } from './kind.ts';

/** Waits for `decideStep`, and uses no quota meanwhile. */
export const approval: StepDriver = {
  async prepare(_, { plan }, scope) {
    const message = fillText(plan.spec.approval?.message ?? 'May the run go on?', scope, 'approval.message');
    return { parts: { approval: message }, start: async () => ({ reason: 'APPROVAL', message }) };
  },
  follow: async (_pass, _turn, stop) => stop ?? {},
};
