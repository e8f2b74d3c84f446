import Link from 'next/link';
import type { ReactElement, ReactNode } from 'react';
import { formatDuration, formatRelative } from '@/lib/format.ts';
import { useNow } from '@/lib/use-now.ts';
import type { Tone } from './status/states.ts';
import classes from './ui.module.css';

export function TextLink({ href, children }: { href: string; children: ReactNode }): ReactElement {
  return (
    <Link href={href} prefetch={false} className="link">
      {children}
    </Link>
  );
}

export function Tag({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactElement {
  return (
    <span className={classes.tag} data-tone={tone}>
      {children}
    </span>
  );
}

export function Tags({ of, tone }: { of: string[]; tone?: Tone }): ReactNode {
  if (of.length === 0) return <Nothing />;
  return of.map((text) => (
    <Tag key={text} tone={tone}>
      {text}
    </Tag>
  ));
}

export function Nothing({ children = '–' }: { children?: string }): ReactElement {
  return <span className="muted">{children}</span>;
}

/** What is `coming` is never said to be past. */
export function Time({ at, coming }: { at: string; coming?: boolean }): ReactElement {
  const now = useNow(30_000);
  const time = new Date(at);
  return (
    <time dateTime={at} title={time.toLocaleString()}>
      {coming && time.getTime() - now < 60_000 ? 'within a minute' : formatRelative(time.getTime(), now)}
    </time>
  );
}

/** The time between two moments. It ticks while there is no end. */
export function Elapsed({ from, to }: { from: string | null; to: string | null }): ReactElement {
  const now = useNow(from && !to ? 250 : null);
  if (!from) return <Nothing />;
  return <>{formatDuration((to ? Date.parse(to) : now) - Date.parse(from))}</>;
}
