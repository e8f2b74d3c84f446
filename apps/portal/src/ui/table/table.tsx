import { VisuallyHidden } from '@mantine/core';
import { IconArrowDown, IconArrowUp, IconSelector } from '@tabler/icons-react';
import Link from 'next/link';
import type { ReactElement, ReactNode } from 'react';
import { Time } from '../text.tsx';
import classes from './table.module.css';
import type { List } from './use-list.ts';

export interface Column<Row, Field extends string = never> {
  /** Empty for a column of row actions. */
  header: string;
  /** What sort of column it is, written above a header that is users' text. Two groups may share a header. */
  group?: string;
  /** Shown in place of the header's words. */
  control?: ReactNode;
  cell: (row: Row) => ReactNode;
  width?: number;
  align?: 'right';
  sort?: Field;
  /** Dropped on a narrow screen. */
  secondary?: true;
}

export const createdColumn: Column<{ createdAt: string }, 'CREATED_AT'> = {
  header: 'Created',
  sort: 'CREATED_AT',
  width: 130,
  align: 'right',
  secondary: true,
  cell: ({ createdAt }) => <Time at={createdAt} />,
};

export interface TableProps<Row, Field extends string> {
  label: string;
  columns: Column<Row, Field>[];
  rowKey: (row: Row) => string;
  isCurrent?: (row: Row) => boolean;
  /** For a short list in a narrow panel, whose title says enough. */
  headless?: boolean;
}

function Header<Row, Field extends string>({
  column,
  list,
}: {
  column: Column<Row, Field>;
  list?: List<Field>;
}): ReactElement {
  const { header, group, control, width, align, secondary, sort: field } = column;
  const direction = list && list.variables.sort.field === field ? list.variables.sort.direction : undefined;
  const Icon = direction ? { ASC: IconArrowUp, DESC: IconArrowDown }[direction] : IconSelector;
  return (
    <th
      scope="col"
      style={{ width }}
      title={group && header}
      data-align={align}
      data-secondary={secondary}
      aria-sort={direction && (direction === 'ASC' ? 'ascending' : 'descending')}
    >
      {group && <span className={classes.group}>{group}</span>}
      {list && field ? (
        <button type="button" className={classes.sort} onClick={() => list.sortBy(field)}>
          <span className="truncate">{header}</span>
          <Icon size={12} aria-hidden />
        </button>
      ) : (
        control ||
        header || (
          <VisuallyHidden pos="static" display="block">
            Actions
          </VisuallyHidden>
        )
      )}
    </th>
  );
}

export function Table<Row, Field extends string = never>(
  props: TableProps<Row, Field> & { rows: readonly Row[]; list?: List<Field> },
): ReactElement {
  const { label, columns, rows, rowKey, isCurrent, headless, list } = props;
  return (
    <div className={classes.scroll}>
      <table className={classes.table} aria-label={label}>
        <thead hidden={headless}>
          <tr>
            {columns.map((column) => (
              <Header key={`${column.group}/${column.header}`} column={column} list={list} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={rowKey(row)} aria-current={isCurrent?.(row) || undefined}>
              {columns.map(({ header, group, cell, align, width, secondary }) => (
                <td key={`${group}/${header}`} style={{ width }} data-align={align} data-secondary={secondary}>
                  {header ? cell(row) : <div className={classes.actions}>{cell(row)}</div>}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface RowNameProps {
  /** With one of these, the whole row can be clicked. */
  href?: string;
  onClick?: () => void;
  detail?: ReactNode;
  children: ReactNode;
}

/** Text in a cell that is too important to be cut to one line. */
export function Prose({ children }: { children: string }): ReactElement {
  return (
    <span className={classes.prose} title={children}>
      {children}
    </span>
  );
}

/** The cell that names a row, with a line of detail below. */
export function RowName({ href, onClick, detail, children }: RowNameProps): ReactElement {
  let name = <span style={{ fontWeight: 500 }}>{children}</span>;
  if (href)
    name = (
      <Link href={href} prefetch={false} className={classes.rowLink}>
        {children}
      </Link>
    );
  if (onClick)
    name = (
      <button type="button" className={classes.rowLink} onClick={onClick}>
        {children}
      </button>
    );
  return (
    <>
      {name}
      {detail && <span className={classes.detail}>{detail}</span>}
    </>
  );
}
