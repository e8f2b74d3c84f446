import { graphql } from '@slipway/client/graphql';
import type { ReactNode } from 'react';
import { useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Panel } from '@/ui/page.tsx';
import { RowName, Table } from '@/ui/table/table.tsx';
import { TextLink } from '@/ui/text.tsx';
import { durationColumn, RunBasics, startedColumn, stateColumn } from './table/columns.tsx';

const Recent = graphql(
  `
  query RecentExperimentRuns($project: String!) {
    project(name: $project) { experimentRuns(first: 6) { nodes { ...RunBasics experiment { name } } } }
  }
`,
  [RunBasics],
);

/** It asks by itself, so that training does not refresh the whole overview twice a second. */
export function RecentExperimentRuns(): ReactNode {
  const { project, routes } = useProject();
  const runs = useApi(Recent, { project }, { on: ['EXPERIMENT'] }).data?.project.experimentRuns.nodes ?? [];
  if (runs.length === 0) return null;
  return (
    <Panel title="Recent experiment runs" actions={<TextLink href={routes.experiments}>All experiments</TextLink>}>
      <Table<(typeof runs)[number], string>
        label="Recent experiment runs"
        columns={[
          {
            header: 'Name',
            cell: ({ id, name, experiment }) => (
              <RowName href={routes.experimentRun(id)} detail={experiment.name}>
                {name}
              </RowName>
            ),
          },
          stateColumn,
          durationColumn,
          startedColumn,
        ]}
        rows={runs}
        rowKey={({ id }) => id}
      />
    </Panel>
  );
}
