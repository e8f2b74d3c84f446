import type { CSSProperties, ReactElement, ReactNode } from 'react';
import classes from '../experiments.module.css';

const NAME_WIDTH = 170;

interface WideProps {
  columns: { width?: number }[];
  /** Keeps the first two columns in view: the boxes that select, and the names. */
  isPinned?: boolean;
  children: ReactNode;
}

/** Lets a table with any number of columns scroll sideways. */
export function Wide({ columns, isPinned, children }: WideProps): ReactElement {
  const total = columns.reduce((sum, { width = NAME_WIDTH }) => sum + width, 0);
  return (
    <div
      className={isPinned ? `${classes.wide} ${classes.pinned}` : classes.wide}
      style={{ '--table-width': `${total}px` } as CSSProperties}
    >
      {children}
    </div>
  );
}
