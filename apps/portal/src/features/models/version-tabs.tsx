import { graphql } from '@slipway/client/graphql';
import { IconPencil } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { useApi } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { DialogAction } from '@/ui/action.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { byName, useList } from '@/ui/table/use-list.ts';
import { UrlTabs } from '@/ui/tabs.tsx';
import { Nothing } from '@/ui/text.tsx';
import { MarkdownView } from '../artifacts/markdown.tsx';
import { TreeFilePage, TreeFiles } from '../artifacts/tree-files.tsx';
import { EditCardDialog } from './edit.tsx';
import { AliasHistory } from './moves.tsx';
import type { Version } from './query.ts';

const VersionFiles = graphql(
  `
  query VersionFiles(
    $project: String!, $model: String!, $version: Int!,
    $search: String, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      model(name: $model) {
        version(number: $version) {
          tree {
            files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...TreeFilePage }
          }
        }
      }
    }
  }
`,
  [TreeFilePage],
);

interface Of {
  version: Version;
}

function CardTab({ version }: Of): ReactElement {
  const { readOnly } = useProject();
  const edit = (
    <DialogAction
      look="small"
      icon={IconPencil}
      blocked={readOnly}
      dialog={(close) => <EditCardDialog version={version} onClose={close} />}
    >
      {version.card ? 'Edit the card' : 'Write a card'}
    </DialogAction>
  );
  return (
    <Panel title={`Card of version ${version.version}`} actions={edit}>
      {version.card ? (
        <MarkdownView text={version.card} />
      ) : (
        <Empty>Say in Markdown what it is for, what it was trained on, and where it should not be used.</Empty>
      )}
    </Panel>
  );
}

const SOURCES = { GIVEN: 'Given', LOGGED_MODEL: 'Logged for the model', EXPERIMENT_RUN: 'Logged in its run' };

const metricColumns: Column<Version['metrics'][number]>[] = [
  { header: 'Metric', cell: ({ key }) => <RowName>{key}</RowName> },
  {
    header: 'Value',
    width: 160,
    align: 'right',
    cell: ({ value, text }) => (
      <span title={text}>{value === null || Number.isInteger(value) ? text : Number(value.toPrecision(6))}</span>
    ),
  },
  { header: 'From', width: 190, secondary: true, cell: ({ source }) => <Nothing>{SOURCES[source]}</Nothing> },
];

function MetricsTab({ version: { model, version, metrics } }: Of): ReactElement {
  const { project } = useProject();
  return (
    <Panel>
      {metrics.length > 0 ? (
        <Table label="Metrics" columns={metricColumns} rows={metrics} rowKey={({ key }) => key} />
      ) : (
        <Empty command={cliLine('-p', project, 'model', 'edit', model.name, `${version}`, '--metric', 'accuracy=0.9')}>
          A version has the metrics of the experiment run that logged it, and those that you give it.
        </Empty>
      )}
    </Panel>
  );
}

type Field = NonNullable<Version['signature']>['inputs'][number] & { part: string; key: string };

const fieldColumns: Column<Field>[] = [
  { header: 'Part', width: 110, cell: ({ part }) => part },
  { header: 'Name', cell: ({ name }) => (name === null ? <Nothing>By its place</Nothing> : <code>{name}</code>) },
  { header: 'Type', cell: ({ type }) => <code>{type}</code> },
  { header: 'Shape', width: 130, cell: ({ shape }) => (shape ? <code>[{shape.join(', ')}]</code> : <Nothing />) },
  { header: 'Required', width: 90, secondary: true, cell: ({ required }) => (required ? 'Yes' : 'No') },
];

function SignatureTab({ version: { signature, requirements, problems } }: Of): ReactElement {
  const parts = { Input: signature?.inputs, Output: signature?.outputs, Parameter: signature?.params };
  const fields = Object.entries(parts).flatMap(([part, some = []]) =>
    some.map((field, index) => ({ ...field, part, key: `${part} ${index}` })),
  );
  return (
    <>
      {problems.length > 0 && (
        <Notice tone="warning" title="Not all of its files could be read">
          {problems.join('\n')}
        </Notice>
      )}
      <Panel title="What it takes and gives">
        {fields.length > 0 ? (
          <Table label="Signature" columns={fieldColumns} rows={fields} rowKey={({ key }) => key} />
        ) : (
          <Empty>
            It has no signature. MLflow records one when a model is logged with an <code>input_example</code>.
          </Empty>
        )}
      </Panel>
      <Panel title="Requirements">
        {requirements.length > 0 ? (
          <CodeBlock label="requirements" bare wrap={false}>
            {requirements.join('\n')}
          </CodeBlock>
        ) : (
          <Empty>
            Its files name none. They are read from a <code>requirements.txt</code> beside the model.
          </Empty>
        )}
      </Panel>
    </>
  );
}

function FilesTab({ version: { model, version, tree } }: Of): ReactElement {
  const { project } = useProject();
  const list = useList({ ...byName, prefix: 'files.' });
  const variables = { project, model: model.name, version, search: list.get('q'), ...list.page };
  const query = useApi(VersionFiles, variables, { smooth: true });
  return (
    <TreeFiles
      title={`Files of version ${version}`}
      archiveUrl={tree.archiveUrl}
      list={list}
      query={query}
      select={(data) => data.project.model.version.tree.files}
    />
  );
}

export function VersionTabs({ version }: Of): ReactElement {
  const { card, metrics, tree, model } = version;
  // Chosen once, so that writing or clearing a card does not turn the page.
  const [initial] = useState(card ? 'card' : metrics.length > 0 ? 'metrics' : 'files');
  const tabs = [
    { id: 'card', label: 'Card', content: <CardTab version={version} /> },
    { id: 'metrics', label: 'Metrics', count: metrics.length, content: <MetricsTab version={version} /> },
    { id: 'signature', label: 'Signature and requirements', content: <SignatureTab version={version} /> },
    { id: 'files', label: 'Files', count: tree.fileCount, content: <FilesTab version={version} /> },
    { id: 'history', label: 'Alias history', content: <AliasHistory model={model.name} /> },
  ];
  return <UrlTabs tabs={tabs} initial={initial} />;
}
