import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { groupRoute } from '@/lib/routes.ts';
import { Empty } from '@/ui/empty.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { QuotaUse } from '../overview/quota.tsx';
import { groupKind } from './kinds.ts';
import { CreateAction } from './manifest-dialog.tsx';

const Groups = graphql(
  `
  query Groups($search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String) {
    groups(search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
      totalCount pageInfo { ...Paging } nodes { ...QuotaUse description createdAt members { role } }
    }
  }
`,
  [Paging, QuotaUse],
);

type GroupColumn = Column<ResultOf<typeof Groups>['groups']['nodes'][number], CommonField>;

function usage(
  header: string,
  key: 'cpu' | 'memory' | 'gpu',
  format: (amount: number) => string = String,
): GroupColumn {
  return {
    header,
    width: 140,
    secondary: true,
    cell: ({ reserved, quota }) => (
      <>
        {format(reserved[key])} {quota[key] !== null && <span className="muted">of {format(quota[key])}</span>}
      </>
    ),
  };
}

const columns: GroupColumn[] = [
  {
    header: 'Name',
    sort: 'NAME',
    cell: ({ name, description }) => (
      <RowName href={groupRoute(name)} detail={description}>
        {name}
      </RowName>
    ),
  },
  { header: 'Members', width: 100, cell: ({ members }) => members.length },
  usage('CPU', 'cpu'),
  usage('Memory', 'memory', formatSize),
  usage('GPU', 'gpu'),
  createdColumn,
];

export function GroupsTab(): ReactElement {
  const list = useList({ ...byName, prefix: 'groups.' });
  const query = useApi(Groups, list.variables, { smooth: true });
  const create = <CreateAction of={groupKind} />;
  return (
    <ListTable
      noun="group"
      list={list}
      query={query}
      select={(data) => data.groups}
      columns={columns}
      rowKey={({ name }) => name}
      create={create}
      empty={<Empty action={create}>A group is a team that shares projects and a quota.</Empty>}
    />
  );
}
