import { graphql } from '@slipway/client/graphql';
import { IconPlayerPlay, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { stateOptions } from '@/ui/status/states.ts';
import { ChoiceFilter, chosen, TextFilter } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { newestFirst, useList } from '@/ui/table/use-list.ts';
import { TriggerFilter } from '../triggers/filter.tsx';
import { JobRow, jobColumns } from './columns.tsx';
import { blankJob, jobCommand } from './draft.ts';

const Jobs = graphql(
  `
  query Jobs(
    $project: String!, $states: [WorkloadState!], $createdBy: String, $trigger: String, $search: String, $sort: Sort
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      jobs(
        states: $states, createdBy: $createdBy, trigger: $trigger, search: $search, sort: $sort
        first: $first, after: $after, last: $last, before: $before
      ) {
        totalCount pageInfo { ...Paging } nodes { ...JobRow }
      }
    }
  }
`,
  [Paging, JobRow],
);

const states = ['WAITING', 'STARTING', 'RUNNING', 'STOPPING', 'SUCCEEDED', 'FAILED', 'CANCELLED'] as const;

export function JobsPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const list = useList({ ...newestFirst, filters: ['state', 'by', 'trigger'] });
  const state = chosen(list, 'state', states);
  const query = useApi(
    Jobs,
    { project, states: state && [state], createdBy: list.get('by'), trigger: list.get('trigger'), ...list.variables },
    { on: ['JOB'], smooth: true },
  );
  const create = (
    <Action look="primary" icon={IconPlus} blocked={readOnly} href={routes.newJob()}>
      New job
    </Action>
  );
  return (
    <Page title="Jobs" lead="Commands that run to their end, with their logs and outputs." actions={create}>
      <ListTable
        noun="job"
        list={list}
        query={query}
        select={(data) => data.project.jobs}
        columns={Object.values(jobColumns(routes))}
        rowKey={({ id }) => id}
        filters={
          <>
            <ChoiceFilter list={list} name="state" label="State" any="Any state" options={stateOptions(states)} />
            <TextFilter list={list} name="by" label="By username" />
            <TriggerFilter list={list} />
          </>
        }
        empty={
          <Empty icon={IconPlayerPlay} title="No jobs yet" action={create} command={jobCommand(project, blankJob)}>
            Upload a folder and name a command. To try it, choose the folder <code>examples/digits</code> of Slipway's
            repository.
          </Empty>
        }
      />
    </Page>
  );
}
