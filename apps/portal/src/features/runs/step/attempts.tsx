import type { ReactElement } from 'react';
import { Panel } from '@/ui/page.tsx';
import { adviceFor } from '@/ui/status/advice.ts';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { Elapsed, Nothing, Time } from '@/ui/text.tsx';
import type { Step } from './query.ts';

type Attempt = NonNullable<Step['workload']>['attempts'][number];

function endOf({ finishedAt, reason }: Attempt): string {
  if (!finishedAt) return 'Not ended yet';
  return reason ? adviceFor(reason, 'step').title : 'Succeeded';
}

const columns: Column<Attempt>[] = [
  { header: 'Attempt', width: 80, cell: ({ number }) => number },
  { header: 'End', cell: (attempt) => <RowName detail={attempt.message}>{endOf(attempt)}</RowName> },
  { header: 'Exit code', width: 80, align: 'right', cell: ({ exitCode }) => exitCode ?? <Nothing /> },
  {
    header: 'Starting',
    width: 80,
    align: 'right',
    secondary: true,
    cell: ({ admittedAt, startedAt, finishedAt }) => <Elapsed from={admittedAt} to={startedAt ?? finishedAt} />,
  },
  {
    header: 'Running',
    width: 80,
    align: 'right',
    secondary: true,
    cell: ({ startedAt, finishedAt }) => <Elapsed from={startedAt} to={finishedAt} />,
  },
  {
    header: 'Admitted',
    width: 130,
    align: 'right',
    secondary: true,
    cell: ({ admittedAt }) => <Time at={admittedAt} />,
  },
];

export function AttemptsTab({ attempts }: { attempts: Attempt[] }): ReactElement {
  return (
    <Panel>
      <Table label="Attempts" columns={columns} rows={attempts} rowKey={({ number }) => String(number)} />
    </Panel>
  );
}
