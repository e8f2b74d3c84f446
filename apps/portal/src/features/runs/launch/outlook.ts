import { useDebouncedValue } from '@mantine/hooks';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconCircleXFilled, IconHelpCircle, IconPlayerPlayFilled, IconPlayerSkipForward } from '@tabler/icons-react';
import { useMemo } from 'react';
import { useApi } from '@/api/api.ts';
import type { Face } from '../../pipelines/graph/graph.tsx';
import { reuses } from '../origin.tsx';
import type { RunInput } from './draft.ts';

const PreviewRun = graphql(`
  mutation PreviewRun($input: PreviewRunInput!) { previewRun(input: $input) { steps { name outlook message } } }
`);

export type Foreseen = ResultOf<typeof PreviewRun>['previewRun']['steps'][number];

const reused = ({ icon, label }: (typeof reuses)['CACHED']): Face => ({ icon, tone: 'accent', caption: label });

export const outlooks: Record<Foreseen['outlook'], Face> = {
  EXECUTE: { icon: IconPlayerPlayFilled, tone: 'info', caption: 'Executes' },
  MAYBE: { icon: IconHelpCircle, tone: 'warning', caption: 'May execute' },
  CACHED: reused(reuses.CACHED),
  RESUMED: reused(reuses.RESUMED),
  PINNED: reused(reuses.PINNED),
  SKIP: { icon: IconPlayerSkipForward, tone: 'neutral', caption: 'Skipped' },
  FAIL: { icon: IconCircleXFilled, tone: 'danger', caption: 'Cannot start' },
};

export interface Outlook {
  steps: Map<string, Foreseen>;
  /** Why the run could not start at all. */
  error: Error | null;
  /** It is of what the form held a moment ago. */
  isStale: boolean;
}

/** What the engine would do with each step. It follows the form once typing pauses. */
export function useOutlook(input: RunInput, enabled: boolean): Outlook {
  const current = JSON.stringify(input);
  const [settled] = useDebouncedValue(current, 250);
  const { data, error, isPending, isPlaceholderData } = useApi(
    PreviewRun,
    { input: JSON.parse(settled) as RunInput },
    { smooth: true, enabled },
  );
  const steps = useMemo(
    () => new Map(error ? [] : data?.previewRun.steps.map((step) => [step.name, step])),
    [data, error],
  );
  return { steps, error, isStale: settled !== current || isPending || isPlaceholderData };
}
