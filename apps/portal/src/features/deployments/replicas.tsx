import type { ReactElement } from 'react';
import { count } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Empty } from '@/ui/empty.tsx';
import { LogViewer } from '@/ui/log/log-viewer.tsx';
import { Panel } from '@/ui/page.tsx';
import { Status } from '@/ui/status/status.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { TextLink } from '@/ui/text.tsx';
import type { Deployment } from './query.ts';

type Replica = NonNullable<Deployment['revision']['workload']>['replicas'][number] & { revision: number };

function describe({ revision, restarts, message }: Replica): string {
  return [`Revision ${revision}`, restarts > 0 && count(restarts, 'restart'), message].filter(Boolean).join(' · ');
}

const columns: Column<Replica>[] = [
  {
    header: 'Replica',
    cell: (replica) => (
      <RowName detail={<span title={describe(replica)}>{describe(replica)}</span>}>{replica.name}</RowName>
    ),
  },
  { header: 'State', width: 104, cell: ({ ready }) => <Status state={ready ? 'READY' : 'STARTING'} /> },
];

interface LogProps {
  of: { workload: { id: string; state: string; logUrl: string } | null; server: { name: string } | null };
}

export function RevisionLog({ of: { workload, server } }: LogProps): ReactElement {
  const { routes } = useProject();
  if (workload) return <LogViewer workload={workload} />;
  return (
    <Panel>
      {server ? (
        <Empty>
          It has no replicas of its own. Read{' '}
          <TextLink href={`${routes.deployment(server.name)}?tab=log`}>the log of {server.name}</TextLink>.
        </Empty>
      ) : (
        <Empty>No replica has started, so there is no log.</Empty>
      )}
    </Panel>
  );
}

export function ReplicasPanel({ deployment }: { deployment: Deployment }): ReactElement {
  const { revision, routedRevisions, readyReplicas, wantedReplicas } = deployment;
  const live = [revision, ...routedRevisions.filter(({ number }) => number !== revision.number)];
  const rows = live.flatMap(({ number, workload }) =>
    (workload?.replicas ?? []).map((replica) => ({ ...replica, revision: number })),
  );
  return (
    <Panel
      title="Replicas"
      actions={<span className="muted">{`${readyReplicas} serving, ${wantedReplicas} wanted`}</span>}
    >
      {rows.length > 0 ? (
        <Table
          headless
          label="Replicas"
          columns={columns}
          rows={rows}
          rowKey={(row) => `${row.revision}/${row.name}`}
        />
      ) : (
        <Empty>None is running.</Empty>
      )}
    </Panel>
  );
}
