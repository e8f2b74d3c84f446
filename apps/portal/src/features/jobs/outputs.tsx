import { graphql } from '@slipway/client/graphql';
import { IconDownload } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { count, formatSize } from '@/lib/format.ts';
import { withQuery } from '@/lib/routes.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { CommandPanel } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Panel } from '@/ui/page.tsx';
import { ChoiceFilter } from '@/ui/table/filters.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { byName, useList } from '@/ui/table/use-list.ts';
import { OutputsExpired } from '../artifacts/expired.tsx';
import { TreeFilePage, TreeFiles } from '../artifacts/tree-files.tsx';
import type { Job } from './query.ts';

const OutputFiles = graphql(
  `
  query OutputFiles($id: ID!, $search: String, $first: Int, $after: String, $last: Int, $before: String) {
    job(id: $id) {
      outputs {
        name tree { files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...TreeFilePage } }
      }
    }
  }
`,
  [TreeFilePage],
);

const SourceFiles = graphql(
  `
  query SourceFiles($id: ID!, $search: String, $first: Int, $after: String, $last: Int, $before: String) {
    job(id: $id) {
      source { files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...TreeFilePage } }
    }
  }
`,
  [TreeFilePage],
);

export function OutputsPanel({ job }: { job: Job }): ReactElement {
  const { routes, readOnly } = useProject();
  const columns: Column<Job['outputs'][number]>[] = [
    {
      header: 'Name',
      cell: ({ name, type, tree }) => (
        <RowName
          href={withQuery(routes.job(job.id), { tab: 'outputs', 'files.output': name })}
          detail={`${type === 'FOLDER' ? `${count(tree.fileCount, 'file')}, ` : ''}${formatSize(tree.size)}`}
        >
          {name}
        </RowName>
      ),
    },
    {
      header: '',
      width: 192,
      cell: ({ name, type, uri, tree }) => (
        <>
          {type === 'FILE' && (
            <Action look="icon" icon={IconDownload} download={tree.files.nodes[0]?.url}>{`Download ${name}`}</Action>
          )}
          <Action look="small" blocked={readOnly} href={routes.newModel({ uri })}>
            Register as model
          </Action>
        </>
      ),
    },
  ];
  return (
    <Panel title="Outputs">
      {job.outputs.length > 0 ? (
        <Table headless label="Outputs" columns={columns} rows={job.outputs} rowKey={({ name }) => name} />
      ) : job.outputsExpiredAt ? (
        <OutputsExpired at={job.outputsExpiredAt} />
      ) : (
        <Empty>
          {job.finishedAt ? 'It wrote nothing to' : 'When the job ends, this lists what it wrote to'}{' '}
          <code>$SLIPWAY_OUTPUTS</code>.
        </Empty>
      )}
    </Panel>
  );
}

export function OutputsTab({ job }: { job: Job }): ReactElement {
  const { project } = useProject();
  const list = useList({ ...byName, prefix: 'files.' });
  const names = job.outputs.map(({ name }) => name);
  const [first = '', ...others] = names;
  const output = names.find((name) => name === list.get('output')) ?? first;
  const query = useApi(OutputFiles, { id: job.id, search: list.get('q'), ...list.page }, { smooth: true });
  return (
    <>
      <TreeFiles
        list={list}
        query={query}
        select={(data) => data.job.outputs.find(({ name }) => name === output)?.tree.files}
        archiveUrl={job.outputs.find(({ name, type }) => name === output && type === 'FOLDER')?.tree.archiveUrl}
        filters={
          <ChoiceFilter
            list={list}
            name="output"
            label="Output"
            any={first}
            exact
            options={others.map((name) => ({ value: name, label: name }))}
          />
        }
      />
      <CommandPanel>{cliLine('-p', project, 'job', 'outputs', job.id, '--download', 'outputs')}</CommandPanel>
    </>
  );
}

export function SourceTab({ job }: { job: Job }): ReactElement {
  const list = useList({ ...byName, prefix: 'source.' });
  const query = useApi(SourceFiles, { id: job.id, search: list.get('q'), ...list.page }, { smooth: true });
  return (
    <TreeFiles
      list={list}
      query={query}
      select={(data) => data.job.source?.files}
      archiveUrl={job.source?.archiveUrl}
    />
  );
}
