import { graphql } from '@slipway/client/graphql';
import type { ReactNode } from 'react';
import { formatDuration } from '@/lib/format.ts';
import { useNow } from '@/lib/use-now.ts';
import { Nothing } from '@/ui/text.tsx';
import { type Phase, spansOf, type Timed, timeIn } from './spans.ts';

export const StepTimes = graphql(`
  fragment StepTimes on Step {
    kind state fansOut startedAt finishedAt workload { attempts { admittedAt startedAt finishedAt } }
  }
`);

/** How long a step spent in a phase. It ticks until the step ends. */
export function PhaseTime({ of: step, phase }: { of: Timed; phase: Phase }): ReactNode {
  const ms = timeIn(spansOf(step, useNow(step.startedAt && !step.finishedAt ? 250 : null)), phase);
  return ms === undefined ? <Nothing /> : formatDuration(ms);
}
