import { ActionIcon, Group } from '@mantine/core';
import { IconChevronLeft, IconChevronRight } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import { isRefusal } from '@/api/errors.ts';
import { count } from '@/lib/format.ts';
import { Action } from '../action.tsx';
import { Empty } from '../empty.tsx';
import { Failure, Loading } from '../loaded.tsx';
import { Panel } from '../page.tsx';
import { TextFilter } from './filters.tsx';
import type { Connection } from './list-params.ts';
import classes from './table.module.css';
import { Table, type TableProps } from './table.tsx';
import type { List } from './use-list.ts';

interface ListTableProps<Data, Row, Field extends string> extends Omit<TableProps<Row, Field>, 'label'> {
  /** What one row is: "job". */
  noun: string;
  list: List<Field>;
  query: Pick<UseQueryResult<Data>, 'data' | 'error'> & { isPlaceholderData: boolean; refetch: () => void };
  select: (data: Data) => Connection<Row> | undefined;
  title?: string;
  actions?: ReactNode;
  searchable?: boolean;
  filters?: ReactNode;
  /** A button at the toolbar's end, for a list without a header of its own. */
  create?: ReactNode;
  /** The first step, shown when there is nothing at all. */
  empty?: ReactNode;
}

/** A connection of the API as a table with search, filters, order and paging. */
export function ListTable<Data, Row, Field extends string>(props: ListTableProps<Data, Row, Field>): ReactElement {
  const { noun, list, query, select, title, actions, searchable = true, filters, create, empty, ...table } = props;
  const page = query.data === undefined || isRefusal(query.error) ? undefined : select(query.data);
  const isBare = page?.totalCount === 0 && !list.narrowed && !query.isPlaceholderData;

  function body(): ReactNode {
    if (isBare) return empty;
    if (page?.nodes.length === 0 || (query.error && !page && list.narrowed && isRefusal(query.error))) {
      return (
        <Empty action={<Action onClick={list.clear}>Show all</Action>}>
          {query.error?.message ?? `No ${noun} matches.`}
        </Empty>
      );
    }
    if (!page) return query.error ? <Failure error={query.error} retry={query.refetch} /> : <Loading />;
    const { hasNextPage, hasPreviousPage, startCursor, endCursor } = page.pageInfo;
    return (
      <>
        <Table {...table} label={`${noun}s`} rows={page.nodes} list={list} />
        <div className={classes.footer}>
          <span aria-live="polite">{count(page.totalCount, noun)}</span>
          {(hasNextPage || hasPreviousPage) && (
            <Group gap={4}>
              <ActionIcon
                variant="default"
                aria-label="Previous page"
                disabled={!hasPreviousPage}
                onClick={() => list.turn({ before: startCursor })}
              >
                <IconChevronLeft size={15} />
              </ActionIcon>
              <ActionIcon
                variant="default"
                aria-label="Next page"
                disabled={!hasNextPage}
                onClick={() => list.turn({ after: endCursor })}
              >
                <IconChevronRight size={15} />
              </ActionIcon>
            </Group>
          )}
        </div>
      </>
    );
  }

  return (
    <Panel title={title} actions={actions}>
      {(searchable || filters) && !isBare && (
        <div className={classes.toolbar}>
          {searchable && <TextFilter list={list} name="q" label={`Search ${noun}s`} />}
          {filters}
          {create && (
            <Group ml="auto" gap={8}>
              {create}
            </Group>
          )}
        </div>
      )}
      {body()}
    </Panel>
  );
}
