import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { TextLink } from '@/ui/text.tsx';
import { fieldsIn, isMetric, mostTelling } from '../fields.ts';
import { fieldColumn, RunBasics, stateColumn } from '../table/columns.tsx';
import { MAX_SELECTED } from '../table/selection.tsx';
import { Wide } from '../table/wide.tsx';
import type { Run } from './query.ts';

const Family = graphql(
  `
  query ExperimentRunFamily($project: String!, $parent: [ID!]!, $experiment: String!, $filter: String!, $first: Int!) {
    project(name: $project) {
      parent: experimentRuns(ids: $parent, first: 1) { nodes { id name } }
      nested: experimentRuns(experiment: $experiment, filter: $filter, first: $first) {
        totalCount nodes { ...RunBasics params { key value } metrics { key text } }
      }
    }
  }
`,
  [RunBasics],
);

type Found = ResultOf<typeof Family>['project'];

const nestedIn = ({ id }: Run): string => `tags.mlflow.parentRunId = '${id}'`;

/** The run that it is nested in, and those that are nested in it. */
export function useFamily(run: Run): Found | undefined {
  const { project } = useProject();
  const parent = run.parentId ? [run.parentId] : [];
  const variables = { project, parent, experiment: run.experiment.name, filter: nestedIn(run), first: MAX_SELECTED };
  return useApi(Family, variables, { on: ['EXPERIMENT'] }).data?.project;
}

export function NestedTab({ run, nested: { nodes, totalCount } }: { run: Run; nested: Found['nested'] }): ReactElement {
  const { routes } = useProject();
  const fields = fieldsIn(nodes);
  const kinds = [fields.filter(isMetric), fields.filter((field) => !isMetric(field))];
  const columns: Column<(typeof nodes)[number], string>[] = [
    { header: 'Name', cell: ({ id, name }) => <RowName href={routes.experimentRun(id)}>{name}</RowName> },
    stateColumn,
    ...kinds.flatMap((kind) => mostTelling(kind, nodes, 3)).map(fieldColumn),
  ];
  return (
    <Panel
      title={totalCount > nodes.length ? `The newest ${nodes.length}` : 'Nested runs'}
      actions={
        <>
          <TextLink href={`${routes.experiment(run.experiment.name)}&filter=${encodeURIComponent(nestedIn(run))}`}>
            Sort and filter them
          </TextLink>
          <Action look="small" href={routes.comparison(nodes.map(({ id }) => id))}>
            Compare
          </Action>
        </>
      }
    >
      <Wide columns={columns}>
        <Table label="Nested runs" columns={columns} rows={nodes} rowKey={({ id }) => id} />
      </Wide>
    </Panel>
  );
}
