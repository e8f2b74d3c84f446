import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { ProjectRoutes } from '@/lib/routes.ts';
import { StatusCell } from '@/ui/status/why.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import type { CommonField } from '@/ui/table/use-list.ts';
import { Elapsed, Nothing, Tag, Time } from '@/ui/text.tsx';
import { textOf } from './words.ts';

export const RunRow = graphql(`
  fragment RunRow on Run {
    id name state reason message revision params createdAt finishedAt createdBy { username } parent { id } caller { id }
  }
`);

export function paramsOf({ params }: { params: unknown }): string {
  const pairs = Object.entries(params as object).map(([name, value]) => `${name}=${textOf(value)}`);
  return pairs.join(' ').slice(0, 500);
}

export function runColumns(routes: ProjectRoutes) {
  return {
    name: {
      header: 'Run',
      sort: 'NAME',
      cell: (run) => (
        <RowName href={routes.run(run.id)} detail={<code>{run.id}</code>}>
          {run.name} {run.parent && <Tag>Resume</Tag>}
          {run.caller && <Tag>Called</Tag>}
        </RowName>
      ),
    },
    state: { header: 'State', width: 150, cell: (run) => <StatusCell subject="run" of={run} /> },
    params: {
      header: 'Parameters',
      secondary: true,
      cell: (run) => (paramsOf(run) ? <code title={paramsOf(run)}>{paramsOf(run)}</code> : <Nothing />),
    },
    revision: { header: 'Revision', width: 70, secondary: true, cell: (run) => run.revision ?? <Nothing /> },
    by: { header: 'By', width: 130, secondary: true, cell: (run) => run.createdBy.username },
    duration: {
      header: 'Took',
      width: 80,
      align: 'right',
      secondary: true,
      cell: (run) => <Elapsed from={run.createdAt} to={run.finishedAt} />,
    },
    started: {
      header: 'Started',
      sort: 'CREATED_AT',
      width: 130,
      align: 'right',
      secondary: true,
      cell: (run) => <Time at={run.createdAt} />,
    },
  } satisfies Record<string, Column<FragmentOf<typeof RunRow>, CommonField>>;
}
