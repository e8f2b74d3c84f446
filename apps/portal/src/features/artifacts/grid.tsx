import type { ReactElement } from 'react';
import { count } from '@/lib/format.ts';
import table from '@/ui/table/table.module.css';
import classes from './preview.module.css';

export const MOST = { rows: 200, columns: 50 };
const NUMBER = /^[+-]?[\d.,]*\d(e[+-]?\d+)?%?$/i;

interface GridProps {
  heading: string[];
  types?: string[];
  rows: string[][];
  /** Of the whole file. Its rows may not be known. */
  total: { columns: number; rows: number | undefined };
  note?: string;
}

/** The first rows and columns of a table. */
export function Grid({ heading, types, rows, total, note }: GridProps): ReactElement {
  const shown = rows.slice(0, MOST.rows);
  const columns = Array.from({ length: Math.min(total.columns, MOST.columns) }, (_, index) => ({
    index,
    align: shown.every((cells) => NUMBER.test(cells[index] || '0')) ? 'right' : undefined,
  }));
  const part = (some: number, all: number | undefined, noun: string): string =>
    some === all ? count(all, noun) : `the first ${count(some, noun)}${all ? ` of ${all.toLocaleString('en')}` : ''}`;
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long table scrolls, which must work by keyboard */}
      <section className={classes.sheet} aria-label="Table" tabIndex={0}>
        <table>
          <thead>
            <tr>
              {columns.map(({ index, align }) => (
                <th key={index} scope="col" data-align={align}>
                  {heading[index]}
                  {types && <small>{types[index]}</small>}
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
        Showing {part(columns.length, total.columns, 'column')} and {part(shown.length, total.rows, 'row')}. {note}
      </div>
    </>
  );
}
