import { type ReactElement, useMemo } from 'react';
import { count } from '@/lib/format.ts';
import table from '@/ui/table/table.module.css';
import classes from './preview.module.css';
import { readSheet } from './sheet.ts';

const MOST = { rows: 200, columns: 50 };
const NUMBER = /^[+-]?[\d.,]*\d(e[+-]?\d+)?%?$/i;

export function SheetView({ text, isCut }: { text: string; isCut: boolean }): ReactElement {
  const { titles, heading, rows, problem } = useMemo(() => readSheet(text, isCut), [text, isCut]);
  const width = rows.reduce((most, { length }) => Math.max(most, length), heading.length);
  const shown = rows.slice(0, MOST.rows);
  const columns = Array.from({ length: Math.min(width, MOST.columns) }, (_, index) => ({
    index,
    align: shown.every((cells) => NUMBER.test(cells[index] || '0')) ? 'right' : undefined,
  }));
  const part = (some: number, all: number, noun: string, isOpen = false): string =>
    some < all || isOpen
      ? `the first ${count(some, noun)}${isOpen ? '' : ` of ${all.toLocaleString('en')}`}`
      : count(all, noun);
  return (
    <>
      {titles.length > 0 && <p className={classes.titles}>{titles.join('\n')}</p>}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long table scrolls, which must work by keyboard */}
      <section className={classes.sheet} aria-label="Table" tabIndex={0}>
        <table>
          <thead>
            <tr>
              {columns.map(({ index, align }) => (
                <th key={index} scope="col" data-align={align}>
                  {heading[index]}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((cells, row) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: the rows hold no state
              <tr key={row}>
                {columns.map(({ index, align }) => (
                  <td key={index} data-align={align}>
                    {cells[index]}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <div className={table.footer}>
        Showing {part(columns.length, width, 'column')} and{' '}
        {part(shown.length, rows.length, 'row', isCut || Boolean(problem))}. {problem}
      </div>
    </>
  );
}
