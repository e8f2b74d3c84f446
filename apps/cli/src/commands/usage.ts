import { pipeline } from 'node:stream/promises';
import { graphql, type ResultOf } from '@slipway/client';
import { badInput } from '@slipway/specs';
import { type Command, Option } from 'commander';
import { action } from '../command.ts';
import { someOf } from '../flags.ts';
import type { Session } from '../session.ts';
import { type Columns, table } from '../terminal/table.ts';
import { say } from '../terminal/text.ts';

const Usage = graphql(`
  query Usage($from: String, $to: String, $group: String, $user: String, $by: [UsageDimension!]!) {
    usage(from: $from, to: $to, group: $group, user: $user) {
      from to timeZone currency
      rows(by: $by) { month day group user kind project instanceType hours cpuHours memoryGibHours gpuHours cost running }
    }
  }
`);
type Row = ResultOf<typeof Usage>['usage']['rows'][number];

const dimensions = {
  month: ['MONTH', 'month'],
  day: ['DAY', 'day'],
  group: ['GROUP', 'group'],
  user: ['USER', 'user'],
  kind: ['KIND', 'kind'],
  project: ['PROJECT', 'project'],
  'instance-type': ['INSTANCE_TYPE', 'instanceType'],
} as const;
type Dimension = keyof typeof dimensions;

interface UsageFlags {
  from?: string;
  to?: string;
  group?: string;
  user?: string;
  by?: Dimension[];
  csv?: 'summary' | 'detail';
}

const figure = (value: number | null): string | null => value?.toFixed(value > 0 && value < 0.1 ? 4 : 2) ?? null;

async function usage(
  { client, output }: Session,
  { by = ['group', 'user'], csv, ...filter }: UsageFlags,
): Promise<void> {
  if (csv) {
    if (output.format) throw badInput('--csv', 'cannot be combined with --output.');
    const { body } = await client.download(`/api/usage/${csv}.csv?${new URLSearchParams(filter)}`);
    return pipeline(body ?? [], process.stdout, { end: false });
  }
  const report = (await client.request(Usage, { ...filter, by: by.map((name) => dimensions[name][0]) })).usage;
  const { from, to, timeZone, currency, rows } = report;
  const columns: Columns<Row> = {
    ...Object.fromEntries(by.map((name) => [name.toUpperCase(), (row: Row) => row[dimensions[name][1]]])),
    'CPU-HOURS': (row) => figure(row.cpuHours),
    'MEMORY-GIB-HOURS': (row) => figure(row.memoryGibHours),
    'GPU-HOURS': (row) => figure(row.gpuHours),
    [`COST-${currency}`]: (row) => figure(row.cost),
  };
  output.result(report, rows.length > 0 ? table(rows, columns) : '');
  if (!output.format)
    say(
      `${rows.length > 0 ? 'Reserved' : 'Nothing was reserved'} ${from === to ? `in ${to}` : `from ${from} to ${to}`} (${timeZone}).`,
    );
}

export function addUsage(program: Command): void {
  const names = Object.keys(dimensions) as Dimension[];
  program
    .command('usage')
    .description('show the CPU, memory and GPU hours of you and of the groups you manage')
    .option('--from <month>', 'the first month, like 2026-01 (default: the last)')
    .option('--to <month>', 'the last month (default: this one)')
    .option('--group <name>', 'only this group')
    .option('--user <username>', 'only this user')
    .option('--by <what>', `tell apart some of: ${names.join(', ')} (default: group,user)`, someOf(names))
    .addOption(
      new Option('--csv <report>', 'print a file for spreadsheets').choices(['summary', 'detail']).conflicts('by'),
    )
    .action(action(usage));
}
