import { Modal } from '@mantine/core';
import { useFocusReturn } from '@mantine/hooks';
import { type FragmentOf, graphql } from '@slipway/client/graphql';
import { IconDownload } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useState } from 'react';
import { Paging } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Panel } from '@/ui/page.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import type { CommonField, List } from '@/ui/table/use-list.ts';
import { Preview, type PreviewedFile } from './preview.tsx';

export const TreeFilePage = graphql(
  `
  fragment TreeFilePage on TreeFileConnection { totalCount pageInfo { ...Paging } nodes { path size digest url } }
`,
  [Paging],
);

interface TreeFilesProps<Data> {
  list: List<CommonField>;
  query: UseQueryResult<Data>;
  select: (data: Data) => FragmentOf<typeof TreeFilePage> | undefined;
  title?: string;
  filters?: ReactNode;
  /** The tree's, for a button that downloads all of it. */
  archiveUrl?: string;
  /** The name that tells a file's format, where its path does not. */
  nameOf?: (path: string) => string;
}

/** The files of a source, an output or a model version. */
export function TreeFiles<Data>({ nameOf, archiveUrl, ...props }: TreeFilesProps<Data>): ReactElement {
  const [open, setOpen] = useState<PreviewedFile>();
  useFocusReturn({ opened: open !== undefined });
  const columns: Column<PreviewedFile, CommonField>[] = [
    { header: 'Path', cell: (file) => <RowName onClick={() => setOpen(file)}>{file.path}</RowName> },
    { header: 'Size', width: 100, align: 'right', cell: ({ size }) => formatSize(size) },
    {
      header: '',
      width: 60,
      cell: ({ path, url }) => <Action look="icon" icon={IconDownload} download={url}>{`Download ${path}`}</Action>,
    },
  ];
  return (
    <>
      <ListTable
        {...props}
        noun="file"
        create={
          archiveUrl && (
            <Action icon={IconDownload} download={archiveUrl}>
              Download all
            </Action>
          )
        }
        columns={columns}
        rowKey={({ path }) => path}
        empty={<Empty>There are no files in it.</Empty>}
      />
      {open && (
        <Modal opened onClose={() => setOpen(undefined)} title={open.path} size={880}>
          <Panel>
            <Preview file={open} name={nameOf?.(open.path)} />
          </Panel>
        </Modal>
      )}
    </>
  );
}
