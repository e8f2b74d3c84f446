import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPlayerPlay, IconSchema } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { manifestOf, toYaml } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { Status } from '@/ui/status/status.tsx';
import { StatusCell } from '@/ui/status/why.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { Nothing, TextLink, Time } from '@/ui/text.tsx';

const Pipelines = graphql(
  `
  query Pipelines(
    $project: String!, $search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      pipelines(search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
        totalCount pageInfo { ...Paging }
        nodes { name state message createdAt revision { number description } lastRun { id state createdAt } }
      }
    }
  }
`,
  [Paging],
);

type Row = ResultOf<typeof Pipelines>['project']['pipelines']['nodes'][number];

const firstSteps = {
  greet: { run: 'echo hello > "$SLIPWAY_OUTPUTS/text"' },
  shout: { run: 'tr a-z A-Z < "$SLIPWAY_INPUTS/text"', inputs: { text: 'greet.text' } },
};

function FirstPipeline(): ReactElement {
  const { project, readOnly } = useProject();
  const manifest = toYaml(manifestOf('Pipeline', { name: 'hello', project }, { steps: firstSteps }));
  const command = `${cliLine('apply', '-f', '-')} <<'EOF'\n${manifest}\nEOF`;
  return (
    <Empty icon={IconSchema} title="No pipelines yet" command={readOnly ? undefined : command}>
      A pipeline is written in YAML or Python, and applied from a terminal.{!readOnly && ' Paste this to try one.'}
    </Empty>
  );
}

export function PipelinesPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const list = useList(byName);
  const query = useApi(Pipelines, { project, ...list.variables }, { on: ['PIPELINE', 'RUN'], smooth: true });
  const columns: Column<Row, CommonField>[] = [
    {
      header: 'Name',
      sort: 'NAME',
      cell: ({ name, revision }) => (
        <RowName href={routes.pipeline(name)} detail={revision.description}>
          {name}
        </RowName>
      ),
    },
    {
      header: 'State',
      width: 260,
      cell: ({ state, message }) =>
        state === 'ERROR' ? (
          <StatusCell subject="pipeline" of={{ state, message, reason: null }} />
        ) : (
          <Nothing>Ready</Nothing>
        ),
    },
    {
      header: 'Last run',
      width: 130,
      cell: ({ lastRun }) => (lastRun ? <Status state={lastRun.state} /> : <Nothing>Never run</Nothing>),
    },
    {
      header: 'Started',
      width: 140,
      secondary: true,
      cell: ({ lastRun }) =>
        lastRun ? (
          <TextLink href={routes.run(lastRun.id)}>
            <Time at={lastRun.createdAt} />
          </TextLink>
        ) : (
          <Nothing />
        ),
    },
    { header: 'Revision', width: 80, align: 'right', secondary: true, cell: ({ revision }) => revision.number },
    createdColumn,
  ];
  if (!readOnly) {
    columns.push({
      header: '',
      width: 60,
      cell: ({ name }) => (
        <Action look="icon" icon={IconPlayerPlay} href={routes.newRun({ pipeline: name })}>{`Run ${name}`}</Action>
      ),
    });
  }
  return (
    <Page title="Pipelines" lead="Graphs of steps, whose results are cached and whose runs can be resumed.">
      <ListTable
        noun="pipeline"
        list={list}
        query={query}
        select={(data) => data.project.pipelines}
        columns={columns}
        rowKey={({ name }) => name}
        empty={<FirstPipeline />}
      />
    </Page>
  );
}
