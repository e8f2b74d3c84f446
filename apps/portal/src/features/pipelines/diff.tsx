import { type ReactElement, useMemo } from 'react';
import { Empty } from '@/ui/empty.tsx';
import { diffLines } from './changes.ts';
import classes from './diff.module.css';

const marks = { same: ' ', gap: ' ', added: '+', removed: '-' };

interface DiffProps {
  label: string;
  before: string;
  after: string;
  /** What to say if no line differs. */
  same: string;
}

export function Diff({ label, before, after, same }: DiffProps): ReactElement {
  const lines = useMemo(() => diffLines(before, after), [before, after]);
  if (!lines) return <Empty>Too many lines differ to show them here.</Empty>;
  if (lines.length === 0) return <Empty>{same}</Empty>;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: long text scrolls, which must work by keyboard
    <figure className={`mono ${classes.diff}`} aria-label={label} tabIndex={0}>
      {lines.map(({ kind, before, after, text }, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: the lines hold no state
        <div key={index} data-kind={kind}>
          <span aria-hidden>{before}</span>
          <span aria-hidden>{after}</span>
          <code>{`${marks[kind]} ${text}`}</code>
        </div>
      ))}
    </figure>
  );
}
