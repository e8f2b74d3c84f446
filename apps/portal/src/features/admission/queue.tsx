import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { formatResources, humanize } from '@/lib/format.ts';
import { projectRoutes } from '@/lib/routes.ts';
import { Empty } from '@/ui/empty.tsx';
import { StatusCell } from '@/ui/status/why.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Elapsed, Tag } from '@/ui/text.tsx';

const Queue = graphql(
  `query Queue($group: String, $admitted: Boolean, $first: Int, $after: String, $last: Int, $before: String) {
    queue(group: $group, admitted: $admitted, first: $first, after: $after, last: $last, before: $before) {
      totalCount pageInfo { ...Paging }
      nodes {
        id kind name state reason message priority queuePosition isBorrowing createdAt admittedAt
        totalResources { cpu memory gpu } createdBy { username } run { id } project { name group { name } }
      }
    }
  }`,
  [Paging],
);

const subjects = { JOB: 'job', STEP: 'step', DEPLOYMENT: 'deployment', FETCH: 'job' } as const;

const columns: Column<ResultOf<typeof Queue>['queue']['nodes'][number], CommonField>[] = [
  {
    header: 'Work',
    cell: ({ id, kind, name, run, project, createdBy }) => {
      const routes = projectRoutes(project.name);
      const detail = `${humanize(kind)} by ${createdBy.username} in ${project.name}`;
      const hrefs = {
        JOB: routes.job(id),
        STEP: run ? routes.run(run.id, id) : undefined,
        DEPLOYMENT: routes.deployment(name),
        FETCH: routes.deployment(name),
      };
      return (
        <RowName href={hrefs[kind]} detail={detail}>
          {name}
        </RowName>
      );
    },
  },
  { header: 'Group', width: 130, secondary: true, cell: ({ project }) => project.group.name },
  {
    header: 'State',
    width: 200,
    cell: (row) => <StatusCell subject={subjects[row.kind]} of={row} />,
  },
  {
    header: 'Reserves',
    width: 260,
    secondary: true,
    cell: ({ totalResources, priority, isBorrowing }) => (
      <>
        {formatResources(totalResources)} {priority !== 'NORMAL' && <Tag>{humanize(priority)}</Tag>}
        {isBorrowing && <Tag tone="info">Borrowed</Tag>}
      </>
    ),
  },
  {
    header: 'For',
    width: 90,
    align: 'right',
    secondary: true,
    cell: (row) => <Elapsed from={row.admittedAt ?? row.createdAt} to={null} />,
  },
];

function QueueTable({ group, admitted }: { group?: string; admitted: boolean }): ReactElement {
  const list = useList({ ...newestFirst, prefix: admitted ? 'running.' : 'waiting.' });
  const query = useApi(Queue, { group, admitted, ...list.page }, { on: ['PLATFORM'], smooth: true });
  return (
    <ListTable
      title={admitted ? 'Running' : 'Waiting'}
      noun="workload"
      searchable={false}
      list={list}
      query={query}
      select={(data) => data.queue}
      columns={columns.filter(({ header }) => !group || header !== 'Group')}
      rowKey={({ id }) => id}
      empty={<Empty>{admitted ? 'Nothing is running.' : 'Nothing is waiting.'}</Empty>}
    />
  );
}

/** Of one group, or of all. */
export function QueuePanels({ group }: { group?: string }): ReactElement {
  return (
    <>
      <QueueTable group={group} admitted={false} />
      <QueueTable group={group} admitted />
    </>
  );
}
