import { graphql } from '@slipway/client/graphql';
import { IconPlus, IconRocket } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { stateOptions } from '@/ui/status/states.ts';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { newestFirst, useList } from '@/ui/table/use-list.ts';
import { DeploymentRow, deploymentColumns } from './columns.tsx';
import { deployCommand } from './form/command.ts';
import { newDraft } from './form/draft.ts';

const Deployments = graphql(
  `
  query Deployments(
    $project: String!, $states: [DeploymentState!], $search: String, $sort: Sort
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      deployments(states: $states, search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
        totalCount pageInfo { ...Paging } nodes { ...DeploymentRow }
      }
    }
  }
`,
  [Paging, DeploymentRow],
);

const states = ['READY', 'IDLE', 'WAITING', 'STARTING', 'UPDATING', 'FAILED', 'STOPPING', 'STOPPED'] as const;

export function DeploymentsPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const list = useList({ ...newestFirst, filters: ['state'] });
  const state = chosen(list, 'state', states);
  const query = useApi(
    Deployments,
    { project, states: state && [state], ...list.variables },
    { on: ['DEPLOYMENT'], smooth: true },
  );
  const create = (
    <Action look="primary" icon={IconPlus} blocked={readOnly} href={routes.newDeployment()}>
      New deployment
    </Action>
  );
  return (
    <Page title="Deployments" lead="Models behind endpoints that take requests." actions={create}>
      <ListTable
        noun="deployment"
        list={list}
        query={query}
        select={(data) => data.project.deployments}
        columns={Object.values(deploymentColumns(routes))}
        rowKey={({ name }) => name}
        filters={<ChoiceFilter list={list} name="state" label="State" any="Any state" options={stateOptions(states)} />}
        empty={
          <Empty
            icon={IconRocket}
            title="No deployments yet"
            action={create}
            command={deployCommand(project, newDraft('digits', { 'model-uri': 'models:/digits/1' }))}
          >
            Choose a model, and Slipway starts the server that fits its files and gives it an address.
          </Empty>
        }
      />
    </Page>
  );
}
