import { Group, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { Notice } from '../notice.tsx';
import classes from '../table/table.module.css';
import { adviceFor, type Subject } from './advice.ts';
import { lookOf, type State } from './states.ts';
import { Status } from './status.tsx';

interface WhyProps {
  subject: Subject;
  of: { state: State; reason: string | null; message: string | null; queuePosition?: number | null };
}

const placeOf = ({ queuePosition }: WhyProps['of']): string =>
  queuePosition ? ` · number ${queuePosition} in the queue` : '';

const hasStory = ({ state, reason, message }: WhyProps['of']): boolean =>
  state !== 'SUCCEEDED' && Boolean(reason || message);

/** Why something waits or failed, in the platform's words, and what to do about it. */
export function Why({ subject, of, actions }: WhyProps & { actions?: ReactNode }): ReactElement | null {
  if (!hasStory(of)) return null;
  const { tone, label } = lookOf(of.state);
  const advice = of.reason ? adviceFor(of.reason, subject) : undefined;
  return (
    <Notice tone={tone === 'success' ? 'warning' : tone} title={(advice?.title ?? label) + placeOf(of)}>
      {of.message}
      {advice?.remedy && (
        <Text c="dimmed" size="sm" mt={of.message ? 4 : 0}>
          {advice.remedy}
        </Text>
      )}
      {actions && (
        <Group gap={8} mt={8}>
          {actions}
        </Group>
      )}
    </Notice>
  );
}

/** A state for a table's cell, with the reason below it. */
export function StatusCell({ subject, of }: WhyProps): ReactElement {
  const shown = hasStory(of) && of.reason !== 'CANCELLED';
  return (
    <>
      <Status state={of.state} />
      {shown && (
        <span className={classes.detail} title={of.message ?? undefined}>
          {of.queuePosition && `#${of.queuePosition} · `}
          {of.reason ? adviceFor(of.reason, subject).title : of.message}
        </span>
      )}
    </>
  );
}
