import { IconAlertCircle, IconInfoCircle } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import type { Tone } from './status/states.ts';
import classes from './ui.module.css';

export function Notice({ tone, title, children }: { tone: Tone; title?: string; children: ReactNode }): ReactElement {
  const Icon = tone === 'danger' || tone === 'warning' ? IconAlertCircle : IconInfoCircle;
  return (
    <div className={classes.notice} data-tone={tone} role={tone === 'danger' ? 'alert' : 'note'}>
      <Icon size={16} aria-hidden />
      <div className={classes.noticeBody}>
        {title && <strong>{title}</strong>}
        {children}
      </div>
    </div>
  );
}
