import type { ReactElement, ReactNode } from 'react';
import type { Tone } from './status/states.ts';
import classes from './ui.module.css';

export function Stats({ children }: { children: ReactNode }): ReactElement {
  return <div className={classes.stats}>{children}</div>;
}

interface StatProps {
  label: string;
  note?: string;
  /** How much of the bar is filled, from 0 to 1. The value says the same in words. */
  share: number;
  /** Where the filled part begins. */
  offset?: number;
  tone: Tone;
  children: ReactNode;
}

export function Stat({ label, note, share, offset = 0, tone, children }: StatProps): ReactElement {
  return (
    <div className={classes.stat}>
      <div className={classes.statLabel}>{label}</div>
      <div className={classes.statValue}>
        {children}
        {note && <small> {note}</small>}
      </div>
      <div className={classes.bar} data-tone={tone}>
        <div style={{ marginLeft: `${offset * 100}%`, width: `${Math.min(share, 1) * 100}%` }} />
      </div>
    </div>
  );
}
