import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { LogViewer } from '@/ui/log/log-viewer.tsx';
import type { State } from '@/ui/status/states.ts';
import { StatusCell } from '@/ui/status/why.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Time } from '@/ui/text.tsx';

const Revisions = graphql(
  `
  query Revisions($project: String!, $name: String!, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      deployment(name: $name) {
        revisions(first: $first, after: $after, last: $last, before: $before) {
          totalCount pageInfo { ...Paging }
          nodes { number modelUri modelVersion { uri } runtime createdAt createdBy { username } workload { id state reason message logUrl } }
        }
      }
    }
  }
`,
  [Paging],
);

type Revision = ResultOf<typeof Revisions>['project']['deployment']['revisions']['nodes'][number];

/** A server that runs is ready, and one that was ended on request is stopped. */
function standingOf({ state, reason, message }: NonNullable<Revision['workload']>): {
  state: State;
  reason: string | null;
  message: string | null;
} {
  if (state === 'CANCELLED') return { state: 'STOPPED', reason: null, message: null };
  return { state: state === 'RUNNING' ? 'READY' : state, reason, message };
}

export function RevisionsTab({ name }: { name: string }): ReactElement {
  const { project } = useProject();
  const [params, update] = useUrlState();
  const list = useList(newestFirst);
  const query = useApi(Revisions, { project, name, ...list.page }, { on: ['DEPLOYMENT'], smooth: true });
  const open = query.data?.project.deployment.revisions.nodes.find(
    ({ number }) => String(number) === params.get('revision'),
  );
  const columns: Column<Revision, CommonField>[] = [
    {
      header: 'Revision (choose one for its log)',
      cell: ({ number, modelUri, modelVersion }) => (
        <RowName
          onClick={() => update({ revision: String(number) })}
          detail={<code>{modelVersion?.uri ?? modelUri}</code>}
        >
          Revision {number}
        </RowName>
      ),
    },
    {
      header: 'State',
      width: 170,
      cell: ({ workload }) => workload && <StatusCell subject="deployment" of={standingOf(workload)} />,
    },
    { header: 'Runtime', width: 80, secondary: true, cell: ({ runtime }) => runtime },
    { header: 'By', width: 100, secondary: true, cell: ({ createdBy }) => createdBy.username },
    { header: 'Made', width: 120, align: 'right', secondary: true, cell: ({ createdAt }) => <Time at={createdAt} /> },
  ];
  return (
    <>
      <ListTable
        noun="revision"
        searchable={false}
        list={list}
        query={query}
        select={(data) => data.project.deployment.revisions}
        columns={columns}
        rowKey={({ number }) => String(number)}
        isCurrent={(revision) => revision === open}
      />
      {open?.workload && <LogViewer workload={open.workload} />}
    </>
  );
}
