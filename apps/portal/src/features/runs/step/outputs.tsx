import { graphql } from '@slipway/client/graphql';
import { IconDownload } from '@tabler/icons-react';
import { type ReactElement, type ReactNode, useMemo } from 'react';
import { useApi } from '@/api/api.ts';
import { count, formatSize } from '@/lib/format.ts';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { CodeBlock, Copyable } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { byName, useList } from '@/ui/table/use-list.ts';
import { OutputsExpired } from '../../artifacts/expired.tsx';
import { Preview } from '../../artifacts/preview.tsx';
import { PREVIEW_BYTES } from '../../artifacts/read.ts';
import { TreeFilePage, TreeFiles } from '../../artifacts/tree-files.tsx';
import { prettyJson } from '../../deployments/json.ts';
import type { Step } from './query.ts';

const OutputFiles = graphql(
  `
  query StepOutputFiles($id: ID!, $search: String, $first: Int, $after: String, $last: Int, $before: String) {
    step(id: $id) {
      outputs {
        name
        tree { files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...TreeFilePage } }
      }
    }
  }
`,
  [TreeFilePage],
);

const OutputValues = graphql('query StepOutputValues($id: ID!) { step(id: $id) { outputs { name json } } }');

type Output = Step['outputs'][number];

interface OutputProps {
  step: Step;
  output: Output;
}

/** What expressions read: the value of a built-in step, or the list that a fan-out gathered. */
function Value({ step: { id }, output: { name, tree } }: OutputProps): ReactNode {
  const { data, error, refetch } = useApi(OutputValues, { id });
  const json = data?.step.outputs.find((output) => output.name === name)?.json;
  const text = useMemo(
    () => json && (json.length > PREVIEW_BYTES ? json.slice(0, PREVIEW_BYTES) : prettyJson(json)),
    [json],
  );
  if (!data) return <Panel>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;
  if (!json || !text) return null;
  return (
    <Panel title={tree ? `${name} as a value` : name}>
      <CodeBlock label="value" bare>
        {text}
      </CodeBlock>
      {json.length > PREVIEW_BYTES && <Empty>These are its first {formatSize(PREVIEW_BYTES)}.</Empty>}
    </Panel>
  );
}

function Folder({ step: { id, fansOut }, output: { name, tree } }: OutputProps): ReactElement {
  const list = useList({ ...byName, prefix: 'files.' });
  const query = useApi(OutputFiles, { id, search: list.get('q'), ...list.page }, { smooth: true });
  return (
    <TreeFiles
      title={name}
      archiveUrl={tree?.archiveUrl}
      list={list}
      query={query}
      select={(data) => data.step.outputs.find((output) => output.name === name)?.tree?.files}
      // A fan-out names each item's file by its index, without an ending.
      nameOf={(path) => (fansOut && !path.includes('/') ? name : path)}
    />
  );
}

function sizeOf({ isFolder, tree }: Output): string {
  if (!tree) return 'A value';
  return `${isFolder ? `${count(tree.fileCount, 'file')}, ` : ''}${formatSize(tree.size)}`;
}

const fileOf = ({ isFolder, tree }: Output) => (isFolder ? undefined : tree?.files.nodes[0]);

export function OutputsTab({ step }: { step: Step }): ReactNode {
  const { routes, readOnly } = useProject();
  const [params, update] = useUrlState();
  const output = step.outputs.find(({ name }) => name === params.get('output')) ?? step.outputs[0];
  if (!output)
    return (
      step.outputsExpiredAt && (
        <Panel>
          <OutputsExpired at={step.outputsExpiredAt} />
        </Panel>
      )
    );
  const file = fileOf(output);
  const show = (name: string): void =>
    update({ output: name, 'files.q': null, 'files.after': null, 'files.before': null }, 'replace');
  const columns: Column<Output>[] = [
    { header: 'Name', cell: ({ name }) => <RowName onClick={() => show(name)}>{name}</RowName> },
    {
      header: 'Size',
      width: 150,
      align: 'right',
      secondary: true,
      cell: (row) => <span className="muted">{sizeOf(row)}</span>,
    },
    {
      header: '',
      width: 192,
      cell: (row) => (
        <>
          {fileOf(row) && (
            <Action look="icon" icon={IconDownload} download={fileOf(row)?.url}>{`Download ${row.name}`}</Action>
          )}
          {row.uri && !readOnly && (
            <Action look="small" href={routes.newModel({ uri: row.uri })}>
              Register as model
            </Action>
          )}
        </>
      ),
    },
  ];
  return (
    <>
      <Panel>
        <Table
          headless
          label="Outputs"
          columns={columns}
          rows={step.outputs}
          rowKey={({ name }) => name}
          isCurrent={(row) => row === output}
        />
      </Panel>
      {file && (
        <Panel title={output.name} actions={output.uri && <Copyable label="URI">{output.uri}</Copyable>}>
          <Preview file={file} name={output.name} />
        </Panel>
      )}
      {(!output.tree || step.fansOut) && <Value step={step} output={output} />}
      {output.tree && !file && <Folder step={step} output={output} />}
    </>
  );
}
