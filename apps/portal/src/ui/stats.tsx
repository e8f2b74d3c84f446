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
  share?: number;
  /** Where the filled part begins. */
  offset?: number;
  tone?: Tone;
  children: ReactNode;
}

function Bar({ share = 0, offset = 0, tone = 'accent' }: Pick<StatProps, 'share' | 'offset' | 'tone'>): ReactElement {
  return (
    <div className={classes.bar} data-tone={tone}>
      <div style={{ marginLeft: `${offset * 100}%`, width: `${Math.min(share, 1) * 100}%` }} />
    </div>
  );
}

interface UseProps {
  used: number;
  /** Null is unlimited. */
  most: number | null;
  format?: (amount: number) => string;
}

function fillOf({ used, most }: UseProps): Pick<StatProps, 'share' | 'tone'> {
  const share = most === null || used === 0 ? 0 : used / most;
  return { share, tone: share >= 0.9 ? 'warning' : 'accent' };
}

export function UseStat({ label, more = '', ...use }: UseProps & { label: string; more?: string }): ReactElement {
  const { used, most, format = String } = use;
  return (
    <Stat label={label} note={most === null ? 'no limit' : `of ${format(most)}${more}`} {...fillOf(use)}>
      {format(used)}
    </Stat>
  );
}

/** The same for a table's cell. */
export function UseCell(use: UseProps): ReactElement {
  const { used, most, format = String } = use;
  return (
    <>
      {format(used)} {most !== null && <span className="muted">of {format(most)}</span>}
      {most !== null && <Bar {...fillOf(use)} />}
    </>
  );
}

export function Stat({ label, note, share, offset, tone, children }: StatProps): ReactElement {
  return (
    <div className={classes.stat}>
      <div className={classes.statLabel}>{label}</div>
      <div className={classes.statValue}>
        {children}
        {note && <small> {note}</small>}
      </div>
      {share !== undefined && <Bar share={share} offset={offset} tone={tone} />}
    </div>
  );
}
