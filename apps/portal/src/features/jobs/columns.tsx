import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { ProjectRoutes } from '@/lib/routes.ts';
import { StatusCell } from '@/ui/status/why.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import type { CommonField } from '@/ui/table/use-list.ts';
import { Elapsed, Time } from '@/ui/text.tsx';

export const JobRow = graphql(`
  fragment JobRow on Job {
    id name commandLine state reason message queuePosition instanceType createdBy { username } createdAt startedAt finishedAt
  }
`);

export function jobColumns(routes: ProjectRoutes) {
  return {
    name: {
      header: 'Name',
      sort: 'NAME',
      cell: (job) => (
        <RowName href={routes.job(job.id)} detail={<code>{job.commandLine}</code>}>
          {job.name}
        </RowName>
      ),
    },
    state: { header: 'State', width: 200, cell: (job) => <StatusCell subject="job" of={job} /> },
    instanceType: { header: 'Instance type', width: 120, secondary: true, cell: (job) => job.instanceType },
    by: { header: 'By', width: 130, secondary: true, cell: (job) => job.createdBy.username },
    duration: {
      header: 'Ran for',
      width: 80,
      align: 'right',
      secondary: true,
      cell: (job) => <Elapsed from={job.startedAt} to={job.finishedAt} />,
    },
    submitted: {
      header: 'Submitted',
      sort: 'CREATED_AT',
      width: 130,
      align: 'right',
      secondary: true,
      cell: (job) => <Time at={job.createdAt} />,
    },
  } satisfies Record<string, Column<FragmentOf<typeof JobRow>, CommonField>>;
}
