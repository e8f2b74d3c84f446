import { Group, Select } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { numberIn, useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Panel, Split } from '@/ui/page.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Time } from '@/ui/text.tsx';
import { Comparison } from './compare.tsx';

const Revisions = graphql(
  `
  query PipelineRevisions($project: String!, $name: String!, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      pipeline(name: $name) {
        revisions(first: $first, after: $after, last: $last, before: $before) {
          totalCount pageInfo { ...Paging } nodes { number createdAt createdBy { username } source { fileCount } }
        }
      }
    }
  }
`,
  [Paging],
);

type Revision = ResultOf<typeof Revisions>['project']['pipeline']['revisions']['nodes'][number];

export function revisionOptions(newest: number): { value: string; label: string }[] {
  return Array.from({ length: newest }, (_, index) => ({
    value: String(newest - index),
    label: `Revision ${newest - index}`,
  }));
}

/** The revision that the page shows is compared with the one before it, or with any other. */
export function RevisionsTab({ name, shown, newest }: { name: string; shown: number; newest: number }): ReactElement {
  const { project } = useProject();
  const [params, update] = useUrlState();
  const list = useList({ ...newestFirst, prefix: 'revisions.' });
  const query = useApi(Revisions, { project, name, ...list.page }, { on: ['PIPELINE'], smooth: true });
  const base = Math.min(numberIn(params, 'base') ?? Math.max(shown - 1, 1), newest);
  const columns: Column<Revision, CommonField>[] = [
    {
      header: 'Revision',
      cell: ({ number, createdBy, source }) => (
        <RowName
          onClick={() => update({ revision: String(number), base: null })}
          detail={`By ${createdBy.username}${source ? ` · ${count(source.fileCount, 'file')}` : ''}`}
        >
          Revision {number}
        </RowName>
      ),
    },
    { header: 'Applied', width: 120, align: 'right', cell: ({ createdAt }) => <Time at={createdAt} /> },
  ];
  const pick = (label: string, value: number, onChange: (value: string | null) => void): ReactElement => (
    <Select
      size="xs"
      w={130}
      searchable
      limit={100}
      aria-label={label}
      data={revisionOptions(newest)}
      value={String(value)}
      onChange={onChange}
    />
  );
  const choices = (
    <Group gap={8}>
      from {pick('From revision', base, (value) => update({ base: value }))}
      to {pick('To revision', shown, (revision) => update({ revision, base: String(base) }))}
      <Action look="small" onClick={() => update({ revision: String(base), base: String(shown) })}>
        Swap
      </Action>
    </Group>
  );
  return (
    <Split
      aside={
        <ListTable
          noun="revision"
          searchable={false}
          list={list}
          query={query}
          select={(data) => data.project.pipeline.revisions}
          columns={columns}
          rowKey={({ number }) => String(number)}
          isCurrent={({ number }) => number === shown}
        />
      }
    >
      {base === shown ? (
        <Panel title="Changes" actions={newest > 1 && choices}>
          <Empty>
            {newest > 1
              ? 'Choose two revisions to compare.'
              : 'Each time you apply a changed spec or source, it becomes a new revision.'}
          </Empty>
        </Panel>
      ) : (
        <Comparison name={name} from={base} to={shown} choices={choices} />
      )}
    </Split>
  );
}
