import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Panel } from '@/ui/page.tsx';
import { Stats, UseStat } from '@/ui/stats.tsx';
import { stateOptions } from '@/ui/status/states.ts';
import { StatusCell } from '@/ui/status/why.tsx';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing } from '@/ui/text.tsx';
import { formatMilliseconds } from './words.ts';

const HostedModels = graphql(
  `
  query HostedModels(
    $project: String!, $name: String!, $search: String, $states: [HostedModelState!]
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      deployment(name: $name) {
        sharedServer {
          memoryBudgetBytes totalMemoryBytes
          models(search: $search, states: $states, first: $first, after: $after, last: $last, before: $before) {
            totalCount pageInfo { ...Paging } nodes { id deployment { name } revision state message memoryBytes loadMs }
          }
        }
      }
    }
  }
`,
  [Paging],
);
type Model = NonNullable<
  ResultOf<typeof HostedModels>['project']['deployment']['sharedServer']
>['models']['nodes'][number];

const states = ['READY', 'PENDING', 'FAILED'] as const;

export function HostedModelsTab({ name }: { name: string }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const list = useList({ ...newestFirst, filters: ['state'], prefix: 'models.' });
  const state = chosen(list, 'state', states);
  const variables = { project, name, search: list.variables.search, states: state && [state], ...list.page };
  const query = useApi(HostedModels, variables, { on: ['DEPLOYMENT'], smooth: true });
  const server = query.data?.project.deployment.sharedServer;
  const columns: Column<Model, CommonField>[] = [
    {
      header: 'Deployment',
      cell: ({ deployment, revision }) => (
        <RowName href={routes.deployment(deployment.name)} detail={`Revision ${revision}`}>
          {deployment.name}
        </RowName>
      ),
    },
    {
      header: 'State',
      width: 200,
      cell: (model) => <StatusCell subject="deployment" of={{ ...model, reason: null }} />,
    },
    {
      header: 'Memory',
      width: 100,
      align: 'right',
      secondary: true,
      cell: ({ memoryBytes }) => (memoryBytes === null ? <Nothing /> : formatSize(memoryBytes)),
    },
    {
      header: 'Loads in',
      width: 100,
      align: 'right',
      secondary: true,
      cell: ({ loadMs }) => formatMilliseconds(loadMs),
    },
  ];
  const create = (
    <Action look="small" icon={IconPlus} blocked={readOnly} href={routes.newDeployment({ server: name })}>
      Host a model
    </Action>
  );
  return (
    <>
      {server && (
        <Panel>
          <Stats>
            <UseStat
              label="Memory that all its models would take"
              used={server.totalMemoryBytes}
              most={server.memoryBudgetBytes}
              format={formatSize}
              more={server.totalMemoryBytes > server.memoryBudgetBytes ? ', so they take turns' : ''}
            />
          </Stats>
        </Panel>
      )}
      <ListTable
        noun="model"
        list={list}
        query={query}
        select={(data) => data.project.deployment.sharedServer?.models}
        columns={columns}
        rowKey={({ id }) => id}
        create={create}
        filters={<ChoiceFilter list={list} name="state" label="State" any="Any state" options={stateOptions(states)} />}
        empty={
          <Empty
            action={create}
            command={cliLine('-p', project, 'deploy', 'NAME', '--model-uri', 'URI', '--server', name)}
          >
            It hosts no model yet. Each gets an endpoint of its own, and is loaded when it is called.
          </Empty>
        }
      />
    </>
  );
}
