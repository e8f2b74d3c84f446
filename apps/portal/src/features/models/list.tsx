import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconBox, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { TextFilter } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, Tag, Tags, Time } from '@/ui/text.tsx';

const Models = graphql(
  `
  query Models($project: String!, $alias: String, $search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      models(alias: $alias, search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
        totalCount pageInfo { ...Paging }
        nodes {
          name description createdAt updatedAt aliases { name version } latestVersion { version } pendingMoves { id }
        }
      }
    }
  }
`,
  [Paging],
);

export function ModelsPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const list = useList({ ...newestFirst, filters: ['alias'] });
  const query = useApi(
    Models,
    { project, alias: list.get('alias'), ...list.variables },
    { on: ['MODEL'], smooth: true },
  );
  const columns: Column<ResultOf<typeof Models>['project']['models']['nodes'][number], CommonField>[] = [
    {
      header: 'Name',
      sort: 'NAME',
      cell: ({ name, description, pendingMoves }) => (
        <RowName
          href={routes.model(name)}
          detail={
            pendingMoves.length > 0 ? (
              <Tag tone="warning">{count(pendingMoves.length, 'move')} to approve</Tag>
            ) : (
              description
            )
          }
        >
          {name}
        </RowName>
      ),
    },
    {
      header: 'Latest',
      width: 90,
      cell: ({ latestVersion }) => (latestVersion ? `v${latestVersion.version}` : <Nothing />),
    },
    {
      header: 'Aliases',
      cell: ({ aliases }) => <Tags tone="accent" of={aliases.map(({ name, version }) => `@${name} → v${version}`)} />,
    },
    {
      header: 'Changed',
      width: 130,
      align: 'right',
      secondary: true,
      cell: ({ updatedAt }) => <Time at={updatedAt} />,
    },
    createdColumn,
  ];
  const create = (
    <Action look="primary" icon={IconPlus} blocked={readOnly} href={routes.newModel()}>
      Register a model
    </Action>
  );
  return (
    <Page title="Models" lead="Numbered versions that never change, and the jobs that made them." actions={create}>
      <ListTable
        noun="model"
        list={list}
        query={query}
        select={(data) => data.project.models}
        columns={columns}
        rowKey={({ name }) => name}
        filters={<TextFilter list={list} name="alias" label="With alias" />}
        empty={
          <Empty
            icon={IconBox}
            title="No models yet"
            action={create}
            command={cliLine('-p', project, 'model', 'register', 'digits', 'jobs:/JOB-ID/model')}
          >
            Register a job's output or a project file. Slipway keeps a copy of it as version 1.
          </Empty>
        }
      />
    </Page>
  );
}
