import { Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { fieldOf } from '@/api/errors.ts';
import { count } from '@/lib/format.ts';
import { type PlacedErrors, placeErrors } from '@/ui/form/field-errors.ts';
import { Notice } from '@/ui/notice.tsx';
import { Times } from '../times.tsx';
import classes from '../triggers.module.css';
import type { TriggerDraft } from './draft.ts';
import { timingField } from './problems.ts';
import { scheduleOf } from './spec.ts';

const PreviewSchedule = graphql(`
  query PreviewSchedule(
    $cron: String, $interval: String, $anchor: String, $timeZone: String, $backfill: TimeWindowInput
  ) {
    previewSchedule(cron: $cron, interval: $interval, anchor: $anchor, timeZone: $timeZone, backfill: $backfill) {
      timing nextTimes slotCount reachesFuture
    }
  }
`);

export interface Preview {
  answer: ResultOf<typeof PreviewSchedule>['previewSchedule'] | undefined;
  errors: PlacedErrors | undefined;
  /** It is of what the form held a moment ago. */
  isStale: boolean;
}

const locate = (path: string): string | undefined =>
  timingField(path) ?? /^(cron|interval|anchor|timeZone)$/.exec(path)?.[1];

/** What the engine makes of the schedule. It follows the form once typing pauses. */
export function usePreview(draft: TriggerDraft): Preview {
  const { kind, rhythm, start, end } = draft;
  const needed = [draft[rhythm], ...(kind === 'BACKFILL' ? [start, end] : [])];
  const current = kind !== 'EVENT' && needed.every((text) => text.trim()) ? JSON.stringify(scheduleOf(draft)) : '';
  const [settled] = useDebouncedValue(current, 250);
  const { data, error, isPending, isPlaceholderData } = useApi(PreviewSchedule, JSON.parse(settled || '{}'), {
    smooth: true,
    enabled: settled !== '',
    every: kind === 'SCHEDULE' && 30_000,
  });
  if (!current) return { answer: undefined, errors: undefined, isStale: false };
  const isStale = settled !== current || (!error && (isPending || isPlaceholderData));
  return {
    answer: error || !settled ? undefined : data?.previewSchedule,
    errors: error && !isStale ? placeErrors(error.message, fieldOf(error), locate) : undefined,
    isStale,
  };
}

export function runsInWords(slots: number, { sets, target }: TriggerDraft): string {
  return count(slots * Math.max(sets.length, 1), target === 'job' ? 'job' : 'run');
}

export function PreviewBox({ preview, draft }: { preview: Preview; draft: TriggerDraft }): ReactElement {
  const { answer, errors, isStale } = preview;
  const { kind, sets, timeZone } = draft;
  const isBackfill = kind === 'BACKFILL';
  const slots = answer?.slotCount;
  return (
    <div className={classes.inset} role="status" aria-label="Preview" data-stale={isStale || undefined}>
      {answer ? (
        <>
          <Text fw={600}>{answer.timing}</Text>
          {slots != null && (
            <Text size="sm">
              {count(slots, 'slot')}
              {sets.length > 0 && ` × ${count(sets.length, 'set')}`} = <strong>{runsInWords(slots, draft)}</strong>,
              beginning with:
            </Text>
          )}
          <Times times={answer.nextTimes} timeZone={timeZone} isBackfill={isBackfill} />
          {answer.reachesFuture && (
            <Notice tone="warning" title="The window reaches into the future">
              Slots that are still to come run now too, without waiting for their time. Use a schedule for those.
            </Notice>
          )}
        </>
      ) : (
        <Text size="sm" c="dimmed">
          {errors?.general ??
            `Once the fields above are right, ${isBackfill ? 'its slots are counted' : 'its next times appear'} here.`}
        </Text>
      )}
    </div>
  );
}
