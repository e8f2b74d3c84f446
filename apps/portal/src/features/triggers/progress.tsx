import { Group } from '@mantine/core';
import type { ReactElement } from 'react';
import { Panel } from '@/ui/page.tsx';
import { lookOf } from '@/ui/status/states.ts';
import { Status } from '@/ui/status/status.tsx';
import { Time } from '@/ui/text.tsx';
import type { Trigger } from './query.ts';
import classes from './triggers.module.css';
import { countIn, endedOf, firingStates, hasLastSlot, type Progress, progressInWords } from './words.ts';

const statesIn = (progress: Progress) => firingStates.filter((state) => countIn(progress, state) > 0);

export function ProgressBar({ of }: { of: Progress }): ReactElement {
  return (
    <div className={classes.bar} role="img" aria-label={progressInWords(of)} title={progressInWords(of)}>
      {statesIn(of).map((state) => (
        <span key={state} data-state={state} data-tone={lookOf(state).tone} style={{ flex: countIn(of, state) }} />
      ))}
    </div>
  );
}

export function ProgressPanel({ trigger }: { trigger: Trigger }): ReactElement | null {
  const { progress, nextBatchAt } = trigger;
  if (progress.total === 0) return null;
  const note = (
    <span className="muted">
      {endedOf(progress)}
      {nextBatchAt && (
        <>
          {' · next batch '}
          <Time coming at={nextBatchAt} />
        </>
      )}
    </span>
  );
  return (
    <Panel title={hasLastSlot(trigger) ? 'Progress' : 'So far'} actions={note} padded>
      <ProgressBar of={progress} />
      <Group gap="4px 24px" mt={12} fz="sm">
        {statesIn(progress).map((state) => (
          <Group key={state} gap={6}>
            <Status state={state} /> <strong>{countIn(progress, state).toLocaleString('en')}</strong>
          </Group>
        ))}
      </Group>
    </Panel>
  );
}
