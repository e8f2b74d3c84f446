import { Progress } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconTrash } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { api, useApi } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { Time } from '@/ui/text.tsx';

const Uploads = graphql(`
  query Uploads($project: String!) {
    project(name: $project) { uploads(first: 20) { nodes { digest path size partSize missingParts expiresAt } } }
  }
`);
const Cancel = graphql('mutation CancelUpload($input: CancelUploadInput!) { cancelUpload(input: $input) { digest } }');

type Upload = ResultOf<typeof Uploads>['project']['uploads']['nodes'][number];

const nameOf = ({ path, digest }: Upload): string => path ?? digest.slice(0, 19);

function Sent({ upload }: { upload: Upload }): ReactElement {
  const share = 1 - upload.missingParts.length / Math.max(1, Math.ceil(upload.size / upload.partSize));
  return <Progress size="sm" aria-label={`Sent of ${nameOf(upload)}`} value={100 * share} />;
}

export function UnfinishedUploads(): ReactNode {
  const { project, readOnly } = useProject();
  const every = (answer: ResultOf<typeof Uploads>) => answer.project.uploads.nodes.length > 0 && 5000;
  const uploads = useApi(Uploads, { project }, { on: ['FILE'], every }).data?.project.uploads.nodes ?? [];
  if (uploads.length === 0) return null;
  const columns: Column<Upload, never>[] = [
    {
      header: 'Name',
      cell: (upload) => <RowName detail="Upload the same file again to resume.">{nameOf(upload)}</RowName>,
    },
    { header: 'Sent', width: 160, secondary: true, cell: (upload) => <Sent upload={upload} /> },
    { header: 'Size', width: 100, align: 'right', cell: ({ size }) => formatSize(size) },
    {
      header: 'Expires',
      width: 150,
      align: 'right',
      secondary: true,
      cell: ({ expiresAt }) => <Time at={expiresAt} coming />,
    },
    {
      header: '',
      width: 60,
      cell: (upload) => (
        <Action
          look="icon"
          icon={IconTrash}
          blocked={readOnly}
          run={() => api.request(Cancel, { input: { project, digest: upload.digest } })}
          confirm={{
            title: `Discard ${nameOf(upload)}?`,
            consequence: "What was sent is lost, and its room in the group's quota is freed.",
            verb: 'Discard',
          }}
        >{`Discard ${nameOf(upload)}`}</Action>
      ),
    },
  ];
  return (
    <Panel title="Unfinished uploads">
      <Table label="Unfinished uploads" columns={columns} rows={uploads} rowKey={({ digest }) => digest} />
    </Panel>
  );
}
