import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { formatSize, humanize } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Status } from '@/ui/status/status.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { UrlTabs } from '@/ui/tabs.tsx';
import { Tag, Time } from '@/ui/text.tsx';
import { TreeFilePage, TreeFiles } from '../artifacts/tree-files.tsx';
import { labelOf } from '../runs/words.ts';
import type { VersionProps } from './version.tsx';

const Files = graphql(
  `
  query DatasetFiles(
    $project: String!, $dataset: String!, $version: Int!,
    $search: String, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      dataset(name: $dataset) {
        version(number: $version) {
          tree {
            archiveUrl
            files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...TreeFilePage }
          }
        }
      }
    }
  }
`,
  [TreeFilePage],
);
const Changes = graphql(
  `
  query DatasetChanges(
    $project: String!, $dataset: String!, $version: Int!, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      dataset(name: $dataset) {
        version(number: $version) {
          changes(first: $first, after: $after, last: $last, before: $before) {
            totalCount pageInfo { ...Paging } nodes { path kind size previousSize }
          }
        }
      }
    }
  }
`,
  [Paging],
);
const Users = graphql(
  `
  query DatasetUsers(
    $project: String!, $dataset: String!, $version: Int!, $ofSteps: Boolean!,
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      dataset(name: $dataset) {
        version(number: $version) {
          usedByJobs(first: $first, after: $after, last: $last, before: $before) @skip(if: $ofSteps) {
            totalCount pageInfo { ...Paging } nodes { id name state createdAt createdBy { username } }
          }
          usedBySteps(first: $first, after: $after, last: $last, before: $before) @include(if: $ofSteps) {
            totalCount pageInfo { ...Paging }
            nodes { id name index state run { id name createdAt createdBy { username } } }
          }
        }
      }
    }
  }
`,
  [Paging],
);

type Change = ResultOf<typeof Changes>['project']['dataset']['version']['changes']['nodes'][number];
type Used = ResultOf<typeof Users>['project']['dataset']['version'];
type User = NonNullable<Used['usedByJobs' | 'usedBySteps']>['nodes'][number];

const TONES = { ADDED: 'success', CHANGED: 'info', REMOVED: 'danger' } as const;

function FilesTab(of: VersionProps): ReactElement {
  const { project } = useProject();
  const list = useList({ ...byName, prefix: 'files.' });
  const query = useApi(Files, { project, ...of, search: list.get('q'), ...list.page }, { smooth: true });
  const archiveUrl = query.data?.project.dataset.version.tree.archiveUrl;
  return (
    <TreeFiles
      list={list}
      query={query}
      archiveUrl={archiveUrl}
      select={(data) => data.project.dataset.version.tree.files}
    />
  );
}

const changeColumns: Column<Change, CommonField>[] = [
  { header: 'Path', cell: ({ path }) => <RowName>{path}</RowName> },
  { header: 'Change', width: 110, cell: ({ kind }) => <Tag tone={TONES[kind]}>{humanize(kind)}</Tag> },
  {
    header: 'Size',
    width: 190,
    align: 'right',
    cell: ({ size, previousSize }) =>
      [previousSize, size].flatMap((bytes) => (bytes === null ? [] : formatSize(bytes))).join(' → '),
  },
];

function ChangesTab(of: VersionProps): ReactElement {
  const { project } = useProject();
  const list = useList({ ...byName, prefix: 'changes.' });
  return (
    <ListTable
      noun="change"
      searchable={false}
      list={list}
      query={useApi(Changes, { project, ...of, ...list.page }, { on: ['DATASET'], smooth: true })}
      select={(data) => data.project.dataset.version.changes}
      columns={changeColumns}
      rowKey={({ path }) => path}
      empty={<Empty>It has the same files as the version before.</Empty>}
    />
  );
}

function UsersTable({ noun, ...of }: VersionProps & { noun: 'job' | 'step' }): ReactElement {
  const { project, routes } = useProject();
  const list = useList({ ...newestFirst, prefix: `${noun}s.` });
  const ofSteps = noun === 'step';
  const query = useApi(
    Users,
    { project, ...of, ofSteps, ...list.page },
    { on: [ofSteps ? 'RUN' : 'JOB'], smooth: true },
  );
  const startOf = (user: User) => ('run' in user ? user.run : user);
  const columns: Column<User, CommonField>[] = [
    {
      header: 'Name',
      cell: (user) =>
        'run' in user ? (
          <RowName href={routes.run(user.run.id, user.id)}>{`${user.run.name}/${labelOf(user)}`}</RowName>
        ) : (
          <RowName href={routes.job(user.id)}>{user.name}</RowName>
        ),
    },
    { header: 'State', width: 140, cell: ({ state }) => <Status state={state} /> },
    { header: 'By', width: 130, secondary: true, cell: (user) => startOf(user).createdBy.username },
    { header: 'Started', width: 130, align: 'right', cell: (user) => <Time at={startOf(user).createdAt} /> },
  ];
  return (
    <ListTable
      title={ofSteps ? 'Steps of pipelines' : 'Jobs'}
      noun={noun}
      searchable={false}
      list={list}
      query={query}
      select={({ project: { dataset } }) => dataset.version.usedByJobs ?? dataset.version.usedBySteps}
      columns={columns}
      rowKey={({ id }) => id}
      empty={
        <Empty>
          No {noun} has had <code>{`datasets:/${of.dataset}/${of.version}`}</code> as an input.
        </Empty>
      }
    />
  );
}

export function VersionTabs(of: VersionProps): ReactElement {
  const users = (
    <>
      <UsersTable noun="job" {...of} />
      <UsersTable noun="step" {...of} />
    </>
  );
  return (
    <UrlTabs
      tabs={[
        { id: 'files', label: 'Files', content: <FilesTab {...of} /> },
        { id: 'changes', label: 'Changes', content: <ChangesTab {...of} /> },
        { id: 'used', label: 'Used by', content: users },
      ]}
    />
  );
}
