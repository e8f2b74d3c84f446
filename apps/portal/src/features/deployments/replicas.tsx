import type { ReactElement } from 'react';
import { count } from '@/lib/format.ts';
import { Empty } from '@/ui/empty.tsx';
import { Panel } from '@/ui/page.tsx';
import { Status } from '@/ui/status/status.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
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

export function ReplicasPanel({ deployment: { revision, servingRevision } }: { deployment: Deployment }): ReactElement {
  const live = servingRevision && servingRevision.id !== revision.id ? [revision, servingRevision] : [revision];
  const rows = live.flatMap(({ number, workload }) =>
    (workload?.replicas ?? []).map((replica) => ({ ...replica, revision: number })),
  );
  return (
    <Panel title="Replicas">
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
