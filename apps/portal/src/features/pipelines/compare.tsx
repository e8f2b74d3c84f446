import { Modal } from '@mantine/core';
import { useFocusReturn } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { useQuery } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { toYaml } from '@/lib/manifest.ts';
import { useProject } from '@/shell/project.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { pageInOrder } from '@/ui/table/list-params.ts';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { Tag } from '@/ui/text.tsx';
import type { PreviewedFile } from '../artifacts/preview.tsx';
import { PREVIEW_BYTES, readStart } from '../artifacts/read.ts';
import { changedFiles, type FileChange, type SourceFile } from './changes.ts';
import { Diff } from './diff.tsx';
import { specIn } from './manifest.ts';

const Pair = graphql(`
  query RevisionPair($project: String!, $name: String!, $from: Int!, $to: Int!) {
    project(name: $project) {
      pipeline(name: $name) {
        before: revision(number: $from) { manifest source { digest } }
        after: revision(number: $to) { manifest source { digest } }
      }
    }
  }
`);

const SourcePage = graphql(`
  query RevisionSource($project: String!, $name: String!, $number: Int!, $after: String) {
    project(name: $project) {
      pipeline(name: $name) {
        revision(number: $number) {
          source {
            files(first: 200, after: $after) {
              pageInfo { hasNextPage endCursor } nodes { path digest size executable url }
            }
          }
        }
      }
    }
  }
`);

type File = SourceFile & PreviewedFile;
type Change = FileChange<File>;

interface Compared {
  name: string;
  from: number;
  to: number;
}

async function filesOf(
  revision: { project: string; name: string; number: number },
  signal: AbortSignal,
): Promise<File[]> {
  const files: File[] = [];
  async function readOn(after: string | null): Promise<File[]> {
    const { project } = await api.request(SourcePage, { ...revision, after }, { signal });
    const page = project.pipeline.revision.source?.files;
    files.push(...(page?.nodes ?? []));
    return page?.pageInfo.hasNextPage ? readOn(page.pageInfo.endCursor) : files;
  }
  return readOn(null);
}

function FileDiff({ before, after }: Change): ReactElement {
  const isLarge = Math.max(before?.size ?? 0, after?.size ?? 0) > PREVIEW_BYTES;
  const { data, error, refetch } = useQuery({
    queryKey: ['file pair', before?.digest, after?.digest],
    staleTime: 'static',
    enabled: !isLarge,
    queryFn: ({ signal }) => Promise.all([before, after].map((file) => (file?.size ? readStart(file, signal) : ''))),
  });
  if (isLarge) return <Empty>Only files of up to {formatSize(PREVIEW_BYTES)} are compared line by line.</Empty>;
  if (!data) return error ? <Failure error={error} retry={refetch} /> : <Loading />;
  const [old, now] = data;
  if (typeof old !== 'string' || typeof now !== 'string') return <Empty>This is not a text file.</Empty>;
  return (
    <Diff
      label="changes to the file"
      before={old}
      after={now}
      same="No line differs, apart from line endings and encoding."
    />
  );
}

function SourceChanges({ name, from, to, digests }: Compared & { digests: (string | undefined)[] }): ReactElement {
  const { project } = useProject();
  const list = useList({ ...byName, prefix: 'changes.' });
  const [open, setOpen] = useState<Change>();
  useFocusReturn({ opened: open !== undefined });
  const query = useQuery({
    queryKey: ['source changes', project, name, digests],
    staleTime: 'static',
    async queryFn({ signal }): Promise<Change[]> {
      if (digests[0] === digests[1]) return [];
      const read = (number: number): Promise<File[]> => filesOf({ project, name, number }, signal);
      return changedFiles(...(await Promise.all([read(from), read(to)])));
    },
  });
  const search = list.get('q')?.toLowerCase() ?? '';
  const columns: Column<Change, CommonField>[] = [
    { header: 'Path', cell: (file) => <RowName onClick={() => setOpen(file)}>{file.name}</RowName> },
    {
      header: 'Change',
      width: 170,
      align: 'right',
      cell: ({ change, before, after }) => <Tag tone={before ? (after ? 'info' : 'danger') : 'success'}>{change}</Tag>,
    },
  ];
  return (
    <>
      <ListTable
        title="Changes to the source"
        noun="changed file"
        list={list}
        query={query}
        select={(files) =>
          pageInOrder(
            files.filter((file) => file.name.toLowerCase().includes(search)),
            list.page,
          )
        }
        columns={columns}
        rowKey={(file) => file.name}
        empty={<Empty>The source is the same.</Empty>}
      />
      {open && (
        <Modal opened onClose={() => setOpen(undefined)} title={open.name} size={880}>
          <Panel>
            <FileDiff {...open} />
          </Panel>
        </Modal>
      )}
    </>
  );
}

export function Comparison({ choices, ...compared }: Compared & { choices: ReactNode }): ReactElement {
  const { data, error, refetch } = useApi(Pair, { project: useProject().project, ...compared });
  const pair = data?.project.pipeline;
  const textOf = ({ manifest }: { manifest: unknown }): string => `${toYaml(specIn(manifest))}\n`;
  return (
    <>
      <Panel title="Changes to the spec" actions={choices}>
        {pair && (
          <Diff
            label="changes to the spec"
            before={textOf(pair.before)}
            after={textOf(pair.after)}
            same="The spec is the same."
          />
        )}
        {!pair && (error ? <Failure error={error} retry={refetch} /> : <Loading />)}
      </Panel>
      {(pair?.before.source || pair?.after.source) && (
        <SourceChanges {...compared} digests={[pair.before.source?.digest, pair.after.source?.digest]} />
      )}
    </>
  );
}
