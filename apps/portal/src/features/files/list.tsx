import { Group } from '@mantine/core';
import { archiveUrl } from '@slipway/client/client';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { splitPath } from '@slipway/specs/paths';
import {
  IconDownload,
  IconFile,
  IconFolder,
  IconFolderFilled,
  IconFolderUp,
  IconLink,
  IconPlayerPlay,
  IconUpload,
} from '@tabler/icons-react';
import { useSearchParams } from 'next/navigation';
import { type ReactElement, useState } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { useList } from '@/ui/table/use-list.ts';
import { Nothing, Time } from '@/ui/text.tsx';
import { crumbsTo, DeleteFileAction } from './actions.tsx';
import type { PickedFile } from './picked.ts';
import { DropZone, PickAction } from './picker.tsx';
import { ShareAction } from './share.tsx';
import { UnfinishedUploads } from './unfinished.tsx';
import { UploadDialog } from './upload.tsx';

const Files = graphql(
  `
  query Files(
    $project: String!, $folder: String, $type: FileType, $search: String, $sort: FileSort
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      files(folder: $folder, type: $type, search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
        totalCount pageInfo { ...Paging } nodes { name path type size url updatedAt }
      }
    }
  }
`,
  [Paging],
);

type Entry = ResultOf<typeof Files>['project']['files']['nodes'][number];

const fields = ['NAME', 'SIZE', 'UPDATED_AT'] as const;
const types = [
  { value: 'FILE', label: 'Only files' },
  { value: 'FOLDER', label: 'Only folders' },
];

function EntryName({ entry: { name, path, type }, folder }: { entry: Entry; folder: string }): ReactElement {
  const { routes } = useProject();
  const within = splitPath(path).folder;
  return (
    <Group gap={10} wrap="nowrap">
      {type === 'FILE' ? (
        <IconFile size={16} color="var(--muted)" aria-hidden />
      ) : (
        <IconFolderFilled size={16} color="var(--accent)" aria-hidden />
      )}
      <div className="truncate" style={{ flex: 1 }}>
        <RowName
          href={type === 'FILE' ? routes.file(path) : routes.files(path)}
          detail={within !== folder && `in ${within}`}
        >
          {name}
        </RowName>
      </div>
    </Group>
  );
}

export function FilesPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const folder = useSearchParams().get('folder') ?? '';
  const list = useList({ fields, sort: { field: 'NAME', direction: 'ASC' }, filters: ['type'] });
  const type = chosen(list, 'type', ['FILE', 'FOLDER']);
  const query = useApi(Files, { project, folder, type, ...list.variables }, { on: ['FILE'], smooth: true });
  const [picked, setPicked] = useState<PickedFile[]>([]);

  const columns: Column<Entry, (typeof fields)[number]>[] = [
    { header: 'Name', sort: 'NAME', cell: (entry) => <EntryName entry={entry} folder={folder} /> },
    {
      header: 'Size',
      sort: 'SIZE',
      width: 100,
      align: 'right',
      cell: ({ size }) => (size === null ? <Nothing /> : formatSize(size)),
    },
    {
      header: 'Changed',
      sort: 'UPDATED_AT',
      width: 150,
      align: 'right',
      secondary: true,
      cell: ({ updatedAt }) => <Time at={updatedAt} />,
    },
    {
      header: '',
      width: 140,
      cell: (entry) => (
        <>
          <Action
            look="icon"
            icon={IconDownload}
            download={entry.url ?? archiveUrl(project, entry.path)}
          >{`Download ${entry.name}`}</Action>
          <ShareAction inRow path={entry.path} />
          <DeleteFileAction inRow file={entry} />
        </>
      ),
    },
  ];
  const upload = (
    <PickAction look="primary" icon={IconUpload} blocked={readOnly} onPick={setPicked}>
      Upload files
    </PickAction>
  );
  return (
    <Page
      title={splitPath(folder).name || 'Files'}
      crumbs={folder ? crumbsTo(folder, routes) : undefined}
      lead={
        folder ? (
          <code>files:///{folder}</code>
        ) : (
          'Data, code and models for this project. Drop files on the list to upload them.'
        )
      }
      actions={
        <>
          {folder ? (
            <>
              <ShareAction path={folder} />
              <Action icon={IconDownload} download={archiveUrl(project, folder)}>
                Download
              </Action>
            </>
          ) : (
            <Action icon={IconLink} href={routes.shareLinks}>
              Share links
            </Action>
          )}
          {folder && (
            <Action icon={IconPlayerPlay} blocked={readOnly} href={routes.newJob({ sourceUri: `files:///${folder}` })}>
              Run a job from here
            </Action>
          )}
          <PickAction folder icon={IconFolderUp} blocked={readOnly} onPick={setPicked}>
            Upload a folder
          </PickAction>
          {upload}
        </>
      }
    >
      <DropZone hint={readOnly || 'Drop to upload'} onPick={(files) => readOnly || setPicked(files)}>
        <ListTable
          noun="item"
          list={list}
          query={query}
          select={(data) => data.project.files}
          columns={columns}
          rowKey={({ path }) => path}
          filters={<ChoiceFilter list={list} name="type" label="Type" any="Files and folders" options={types} />}
          empty={
            <Empty
              icon={IconFolder}
              title="No files yet"
              action={upload}
              command={cliLine('-p', project, 'files', 'put', 'train.csv', `${folder || 'data'}/train.csv`)}
            >
              Drop files or folders here. Jobs can take them as source or inputs, and deployments as models.
            </Empty>
          }
        />
      </DropZone>
      <UnfinishedUploads />
      {picked.length > 0 && <UploadDialog files={picked} folder={folder} onClose={() => setPicked([])} />}
    </Page>
  );
}
