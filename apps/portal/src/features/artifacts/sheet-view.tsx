import { type ReactElement, useMemo } from 'react';
import { Grid } from './grid.tsx';
import classes from './preview.module.css';
import { readSheet } from './sheet.ts';

export function SheetView({ text, isCut }: { text: string; isCut: boolean }): ReactElement {
  const { titles, heading, rows, problem } = useMemo(() => readSheet(text, isCut), [text, isCut]);
  const columns = rows.reduce((most, { length }) => Math.max(most, length), heading.length);
  return (
    <>
      {titles.length > 0 && <p className={classes.titles}>{titles.join('\n')}</p>}
      <Grid
        heading={heading}
        rows={rows}
        total={{ columns, rows: isCut || problem ? undefined : rows.length }}
        note={problem}
      />
    </>
  );
}
