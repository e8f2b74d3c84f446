import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { groupRoute } from '@/lib/routes.ts';
import { Empty } from '@/ui/empty.tsx';
import { UseCell } from '@/ui/stats.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { Nothing, Tag } from '@/ui/text.tsx';
import { QuotaUse, resources } from '../overview/quota.tsx';
import { groupKind } from './kinds.ts';
import { CreateAction } from './manifest-dialog.tsx';

const Groups = graphql(
  `
  query Groups($search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String) {
    groups(search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
      totalCount pageInfo { ...Paging } nodes { ...QuotaUse description members { role } }
    }
  }
`,
  [Paging, QuotaUse],
);

type GroupColumn = Column<ResultOf<typeof Groups>['groups']['nodes'][number], CommonField>;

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
  ...resources.map(
    ({ key, label, format }): GroupColumn => ({
      header: label,
      width: key === 'memory' ? 160 : 110,
      secondary: true,
      cell: ({ reserved, quota }) => <UseCell used={reserved[key]} most={quota[key]} format={format} />,
    }),
  ),
  {
    header: 'Storage',
    width: 160,
    secondary: true,
    cell: (row) => <UseCell used={row.storageUsed} most={row.storageQuota} format={formatSize} />,
  },
  {
    header: 'Waiting',
    width: 80,
    cell: ({ waitingCount }) => (waitingCount > 0 ? <Tag tone="warning">{waitingCount}</Tag> : <Nothing />),
  },
  { header: 'Members', width: 90, secondary: true, cell: ({ members }) => members.length },
];

export function GroupsPanel(): ReactElement {
  const list = useList({ ...byName, prefix: 'groups.' });
  const query = useApi(Groups, list.variables, { on: ['PLATFORM'], smooth: true, every: 15_000 });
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
