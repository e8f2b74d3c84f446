import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import { DeleteAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { localPage } from '@/ui/table/list-params.ts';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { useList } from '@/ui/table/use-list.ts';
import { Nothing, Tag, Tags } from '@/ui/text.tsx';
import type { EditableKind } from './kinds.ts';
import { CreateAction, EditAction, useNotKeeper } from './manifest-dialog.tsx';

interface Entry {
  name: string;
  description: string | null;
  groups: string[] | null;
  owner?: string | null;
  manifest: unknown;
}

interface CatalogTableProps<Data, Row> {
  of: EditableKind;
  query: UseQueryResult<Data>;
  select: (data: Data) => Row[];
  columns: Column<Row, 'NAME'>[];
  remove: (name: string) => Promise<unknown>;
  consequence?: string;
  /** What to say while there is none. */
  empty: string;
  /** In place of the usual buttons. */
  create?: ReactNode;
  edit?: (row: Row) => ReactNode;
  /** Nobody can delete these. */
  isBuiltIn?: (row: Row) => boolean;
}

function Audience({ groups, owner }: Entry): ReactNode {
  if (owner) return <Tag tone="accent">{owner} (owner)</Tag>;
  return groups ? <Tags of={groups} /> : <Nothing>Everyone</Nothing>;
}

function Remove({
  of,
  row,
  ...action
}: {
  of: EditableKind;
  row: Entry;
  consequence: string;
  run: () => Promise<unknown>;
}): ReactElement {
  return <DeleteAction inRow name={row.name} blocked={useNotKeeper(of, row.manifest)} {...action} />;
}

export function CatalogTable<Data, Row extends Entry>(props: CatalogTableProps<Data, Row>): ReactElement {
  const { of, query, select, remove, empty, create = <CreateAction of={of} /> } = props;
  const { consequence = 'Nobody can choose it any more, and jobs that used it cannot be run again.' } = props;
  const { edit = (row: Row) => <EditAction inRow of={of} manifest={row.manifest} /> } = props;
  const list = useList({
    fields: ['NAME'],
    sort: { field: 'NAME', direction: 'ASC' },
    prefix: `${of.kind.toLowerCase()}s.`,
  });
  const columns: Column<Row, 'NAME'>[] = [
    { header: 'Name', sort: 'NAME', cell: ({ name, description }) => <RowName detail={description}>{name}</RowName> },
    ...props.columns,
    { header: 'For', width: 170, secondary: true, cell: (row) => <Audience {...row} /> },
    {
      header: '',
      width: 124,
      cell: (row) => (
        <>
          {edit(row)}
          {!props.isBuiltIn?.(row) && (
            <Remove of={of} row={row} consequence={consequence} run={() => remove(row.name)} />
          )}
        </>
      ),
    },
  ];
  return (
    <ListTable
      noun={of.noun}
      list={list}
      query={query}
      select={(data) => localPage(select(data), list.variables)}
      columns={columns}
      rowKey={({ name }) => name}
      create={create}
      empty={<Empty action={create}>{empty}</Empty>}
    />
  );
}
