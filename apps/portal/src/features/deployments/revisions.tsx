import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { humanize } from '@/lib/format.ts';
import { numberIn, useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import type { State } from '@/ui/status/states.ts';
import { StatusCell } from '@/ui/status/why.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, Prose, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, Time } from '@/ui/text.tsx';
import type { Deployment } from './query.ts';
import { RevisionDetail } from './revision.tsx';

const Revisions = graphql(
  `
  query Revisions($project: String!, $name: String!, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      deployment(name: $name) {
        revisions(first: $first, after: $after, last: $last, before: $before) {
          totalCount pageInfo { ...Paging }
          nodes {
            number modelUri modelVersion { uri } trafficPercent createdAt createdBy { username } workload { state reason message }
          }
        }
      }
    }
  }
`,
  [Paging],
);
const Events = graphql(
  `
  query DeploymentEvents($project: String!, $name: String!, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      deployment(name: $name) {
        events(first: $first, after: $after, last: $last, before: $before) {
          totalCount pageInfo { ...Paging } nodes { id kind revision message actor createdAt }
        }
      }
    }
  }
`,
  [Paging],
);

type Revision = ResultOf<typeof Revisions>['project']['deployment']['revisions']['nodes'][number];
type Event = ResultOf<typeof Events>['project']['deployment']['events']['nodes'][number];
type Standing = { state: State; reason: string | null; message: string | null };

/** A server that runs is ready, and one that was ended on request is stopped. */
function standingOf({ number, workload, trafficPercent }: Revision, deployment: Deployment): Standing {
  const isWanted = number === deployment.revision.number;
  if (isWanted && (!workload || deployment.state === 'IDLE')) return deployment;
  if (!workload) return { state: trafficPercent === null ? 'STOPPED' : 'READY', reason: null, message: null };
  const { state, reason, message } = workload;
  if (state === 'CANCELLED') return { state: 'STOPPED', reason: null, message: null };
  return { state: state === 'RUNNING' ? 'READY' : state, reason, message };
}

const eventColumns: Column<Event, CommonField>[] = [
  {
    header: 'What',
    width: 130,
    cell: ({ kind, revision }) => <RowName detail={`Revision ${revision}`}>{humanize(kind)}</RowName>,
  },
  { header: 'Details', cell: ({ message }) => <Prose>{message}</Prose> },
  { header: 'By', width: 100, secondary: true, cell: ({ actor }) => actor ?? <Nothing>Slipway</Nothing> },
  { header: 'When', width: 120, align: 'right', secondary: true, cell: ({ createdAt }) => <Time at={createdAt} /> },
];

function History({ name }: { name: string }): ReactElement {
  const list = useList({ ...newestFirst, prefix: 'events.' });
  const query = useApi(
    Events,
    { project: useProject().project, name, ...list.page },
    { on: ['DEPLOYMENT'], smooth: true },
  );
  return (
    <ListTable
      title="History"
      noun="event"
      searchable={false}
      list={list}
      query={query}
      select={(data) => data.project.deployment.events}
      columns={eventColumns}
      rowKey={({ id }) => id}
    />
  );
}

export function RevisionsTab({ deployment }: { deployment: Deployment }): ReactElement {
  const { project } = useProject();
  const { name } = deployment;
  const [params, update] = useUrlState();
  const list = useList(newestFirst);
  const query = useApi(Revisions, { project, name, ...list.page }, { on: ['DEPLOYMENT'], smooth: true });
  const open = numberIn(params, 'revision');
  const columns: Column<Revision, CommonField>[] = [
    {
      header: 'Revision (choose one to compare or restore)',
      cell: ({ number, modelUri, modelVersion }) => (
        <RowName
          onClick={() => update({ revision: number === open ? null : String(number) })}
          detail={modelUri && <code>{modelVersion?.uri ?? modelUri}</code>}
        >
          Revision {number}
        </RowName>
      ),
    },
    {
      header: 'State',
      width: 150,
      cell: (revision) => <StatusCell subject="deployment" of={standingOf(revision, deployment)} />,
    },
    {
      header: 'Traffic',
      width: 70,
      secondary: true,
      cell: ({ trafficPercent }) => (trafficPercent === null ? <Nothing /> : `${trafficPercent}%`),
    },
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
        isCurrent={({ number }) => number === open}
      />
      {open ? <RevisionDetail deployment={deployment} number={open} /> : <History name={name} />}
    </>
  );
}
