import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconDatabase, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { TextFilter } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, Tags, Time } from '@/ui/text.tsx';
import { describeTree } from './words.ts';

const Datasets = graphql(
  `
  query Datasets(
    $project: String!, $tag: String, $search: String, $sort: Sort,
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      datasets(tag: $tag, search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
        totalCount pageInfo { ...Paging }
        nodes { name description tags createdAt updatedAt latestVersion { version tree { fileCount size } } }
      }
    }
  }
`,
  [Paging],
);

type Dataset = ResultOf<typeof Datasets>['project']['datasets']['nodes'][number];

export function DatasetsPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const list = useList({ ...newestFirst, filters: ['tag'] });
  const query = useApi(
    Datasets,
    { project, tag: list.get('tag'), ...list.variables },
    { on: ['DATASET'], smooth: true },
  );
  const columns: Column<Dataset, CommonField>[] = [
    {
      header: 'Name',
      sort: 'NAME',
      cell: (row) => (
        <RowName href={routes.dataset(row.name)} detail={row.description}>
          {row.name}
        </RowName>
      ),
    },
    { header: 'Tags', cell: ({ tags }) => <Tags of={tags} /> },
    {
      header: 'Latest',
      width: 220,
      cell: ({ latestVersion: latest }) =>
        latest ? (
          <>
            v{latest.version} <span className="muted">{describeTree(latest.tree)}</span>
          </>
        ) : (
          <Nothing />
        ),
    },
    { header: 'Changed', width: 130, align: 'right', secondary: true, cell: (row) => <Time at={row.updatedAt} /> },
    createdColumn,
  ];
  const create = (
    <Action look="primary" icon={IconPlus} blocked={readOnly} href={routes.newDataset()}>
      New dataset
    </Action>
  );
  return (
    <Page
      title="Datasets"
      lead="Numbered versions of data that never change, for jobs and steps to read."
      actions={create}
    >
      <ListTable
        noun="dataset"
        list={list}
        query={query}
        select={(data) => data.project.datasets}
        columns={columns}
        rowKey={({ name }) => name}
        filters={<TextFilter list={list} name="tag" label="With tag" />}
        empty={
          <Empty
            icon={IconDatabase}
            title="No datasets yet"
            action={create}
            command={cliLine('-p', project, 'dataset', 'push', 'sales', './data')}
          >
            Upload a folder as version 1. Later versions share the files that did not change.
          </Empty>
        }
      />
    </Page>
  );
}
