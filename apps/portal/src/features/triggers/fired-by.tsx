import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { ReactNode } from 'react';
import type { ProjectRoutes } from '@/lib/routes.ts';
import { TextLink } from '@/ui/text.tsx';
import { formatSlot } from './words.ts';

export const FiredBy = graphql(
  'fragment FiredBy on Firing { cause logicalTime parameterSet trigger { name timeZone } }',
);

export const causes: Partial<Record<string, string>> = { CATCH_UP: 'Catch-up', MANUAL: 'Run by hand' };

/** What the page of a run or a job says of the trigger that started it. */
export function firingFacts(
  firing: FragmentOf<typeof FiredBy> | null,
  routes: ProjectRoutes,
): Record<string, ReactNode> {
  if (!firing) return {};
  const { cause, logicalTime, parameterSet, trigger } = firing;
  return {
    Trigger: <TextLink href={routes.trigger(trigger.name)}>{trigger.name}</TextLink>,
    Slot: [formatSlot(logicalTime, trigger.timeZone), causes[cause]].filter(Boolean).join(' · '),
    'Parameter set': parameterSet,
  };
}
