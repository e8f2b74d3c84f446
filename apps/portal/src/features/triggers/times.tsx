import type { ReactElement } from 'react';
import { Time } from '@/ui/text.tsx';
import classes from './triggers.module.css';
import { formatSlot } from './words.ts';

interface TimesProps {
  times: string[];
  timeZone: string;
  /** They are a backfill's first, and not the next to come. */
  isBackfill?: boolean;
}

export function Times({ times, timeZone, isBackfill }: TimesProps): ReactElement {
  return (
    <ol className={classes.times} aria-label={isBackfill ? 'First slots' : 'Next times'}>
      {times.map((at) => (
        <li key={at}>
          {formatSlot(at, timeZone)}{' '}
          <span className="muted">
            <Time coming={!isBackfill} at={at} />
          </span>
        </li>
      ))}
    </ol>
  );
}
