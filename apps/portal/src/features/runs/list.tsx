import { graphql } from '@slipway/client/graphql';
import { IconHistory, IconPlayerPlay } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { stateOptions } from '@/ui/status/states.ts';
import { ChoiceFilter, chosen, TextFilter } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { newestFirst, useList } from '@/ui/table/use-list.ts';
import { TriggerFilter } from '../triggers/filter.tsx';
import { RunRow, runColumns } from './columns.tsx';
import { useRerunPicks } from './picks.tsx';

const Runs = graphql(
  `
  query Runs(
    $project: String!, $pipeline: String, $states: [RunState!], $createdBy: String, $trigger: String
    $search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      runs(
        pipeline: $pipeline, states: $states, createdBy: $createdBy, trigger: $trigger, search: $search, sort: $sort
        first: $first, after: $after, last: $last, before: $before
      ) {
        totalCount pageInfo { ...Paging } nodes { ...RunRow }
      }
    }
  }
`,
  [Paging, RunRow],
);

const states = ['RUNNING', 'STOPPING', 'SUCCEEDED', 'FAILED', 'CANCELLED'] as const;

function FirstRun({ pipeline }: { pipeline?: string }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const action = pipeline ? (
    <Action icon={IconPlayerPlay} href={routes.newRun({ pipeline })}>
      Start the first
    </Action>
  ) : (
    <Action href={routes.pipelines}>Choose a pipeline</Action>
  );
  const command = cliLine('-p', project, 'pipeline', 'run', pipeline ?? 'flow.py', '--wait');
  return (
    <Empty icon={IconHistory} title="No runs yet" {...(!readOnly && { action, command })}>
      {pipeline
        ? 'Each run of it appears here.'
        : 'A run is of a pipeline that was applied, or of a file on your machine.'}
    </Empty>
  );
}

/** Of one pipeline, or of all. */
export function RunsTable({ pipeline }: { pipeline?: string }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const list = useList({ ...newestFirst, filters: ['state', 'by', 'trigger'] });
  const state = chosen(list, 'state', states);
  const query = useApi(
    Runs,
    {
      project,
      pipeline,
      states: state && [state],
      createdBy: list.get('by'),
      trigger: list.get('trigger'),
      ...list.variables,
    },
    { on: ['RUN'], smooth: true },
  );
  const picks = useRerunPicks(query.data?.project.runs.nodes ?? []);
  return (
    <ListTable
      noun="run"
      list={list}
      query={query}
      select={(data) => data.project.runs}
      columns={[...(readOnly ? [] : [picks.column]), ...Object.values(runColumns(routes))]}
      create={!readOnly && picks.actions}
      rowKey={({ id }) => id}
      filters={
        <>
          <ChoiceFilter list={list} name="state" label="State" any="Any state" options={stateOptions(states)} />
          <TextFilter list={list} name="by" label="By username" />
          <TriggerFilter list={list} pipeline={pipeline} />
        </>
      }
      empty={<FirstRun pipeline={pipeline} />}
    />
  );
}

export function RunsPage(): ReactElement {
  return (
    <Page title="Runs" lead="Each execution of a pipeline, with its steps, logs and outputs.">
      <RunsTable />
    </Page>
  );
}
