/** Usage as files for spreadsheets. The columns that PrimeHub's reports have keep their names. */
import type { Queries, Reservation } from '@slipway/db';
import { stringify } from 'csv-stringify/sync';
import type { Ledger } from './ledger.ts';
import { sumUsage, type UsageRow, type UsageSums } from './report.ts';

type Cell = string | number | boolean | null | undefined;
type Columns<Row> = Record<string, (row: Row) => Cell>;
type Piece = Reservation & UsageSums & { period: string; start: Date; stop: Date };

const BATCH = 2000;
const GIB = 2 ** 30;

/** A text that starts like a formula gets an apostrophe in front. The mark at the start makes Excel read UTF-8. */
export function toCsv(rows: Cell[][], isStart: boolean): string {
  return stringify(rows, {
    bom: isStart,
    escape_formulas: true,
    record_delimiter: 'windows',
    quoted_match: /[\r\n;]/,
    cast: { boolean: String },
  });
}

/** Six places tell a few milliseconds apart, and never turn into an exponent. */
const rounded = (value: number | null): number | null => value && Number(value.toFixed(6));

function sumColumns({ currency }: Ledger): Columns<UsageSums> {
  return {
    cpu_core_hours: (row) => rounded(row.cpuHours),
    gpu_core_hours: (row) => rounded(row.gpuHours),
    gb_memory_hours: (row) => rounded(row.memoryGibHours),
    usage_hours: (row) => rounded(row.hours),
    running: (row) => row.running,
    cost: (row) => rounded(row.cost),
    currency: (row) => (row.cost === null ? null : currency),
  };
}

function cellsOf<Row>(columns: Columns<Row>, rows: Row[]): Cell[][] {
  return rows.map((row) => Object.values(columns).map((cell) => cell(row)));
}

/** A row for each month, group, user and kind of workload. */
export async function* summaryCsv(db: Queries, ledger: Ledger): AsyncGenerator<string> {
  const columns: Columns<UsageRow> = {
    report_month: (row) => row.month,
    group: (row) => row.group,
    user: (row) => row.user,
    component: (row) => row.kind?.toLowerCase(),
    ...sumColumns(ledger),
  };
  const rows = await sumUsage(db, ledger, ['month', 'group', 'user', 'kind']);
  yield toCsv([Object.keys(columns), ...cellsOf(columns, rows)], true);
}

/** A row for each attempt and month, in the order of admission. */
export async function* detailCsv(db: Queries, ledger: Ledger): AsyncGenerator<string> {
  const columns: Columns<Piece> = {
    report_month: (row) => row.period,
    group: (row) => row.groupName,
    user: (row) => row.username,
    component: (row) => row.kind.toLowerCase(),
    component_name: (row) => row.workloadName,
    project: (row) => row.projectName,
    attempt: (row) => row.attemptId,
    instance_type: (row) => row.instanceType,
    instance_cpu_core: (row) => Number(row.millicores) / 1000 / row.replicas,
    instance_gpu_core: (row) => row.gpus / row.replicas,
    instance_memory_gb: (row) => rounded(Number(row.memoryBytes) / GIB / row.replicas),
    replicas: (row) => row.replicas,
    start_time: (row) => row.start.toISOString(),
    end_time: (row) => row.stop.toISOString(),
    ...sumColumns(ledger),
  };
  yield toCsv([Object.keys(columns)], true);
  for (let after = { id: 0n, period: '' }; ; ) {
    const rows = await db.$queryRaw<Piece[]>`
      SELECT * FROM (${ledger.pieces('month')}) AS pieces
      WHERE id >= ${after.id} AND (id, period) > (${after.id}, ${after.period}) ORDER BY id, period LIMIT ${BATCH}`;
    yield toCsv(cellsOf(columns, rows), false);
    const last = rows[BATCH - 1];
    if (!last) return;
    after = last;
  }
}
