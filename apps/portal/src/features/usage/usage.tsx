import { Group } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconDownload } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { formatHours, formatMoney, humanize } from '@/lib/format.ts';
import { withQuery } from '@/lib/routes.ts';
import { useInstallation } from '@/shell/installation.tsx';
import { Action } from '@/ui/action.tsx';
import { StackedBars } from '@/ui/charts/charts.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { Stat, Stats } from '@/ui/stats.tsx';
import { ChoiceFilter, chosen, TextFilter } from '@/ui/table/filters.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing } from '@/ui/text.tsx';
import { monthBefore, monthName, periodsOf, toStacks } from './periods.ts';

const Sums = graphql(
  'fragment Sums on Usage { group user kind project instanceType cpuHours memoryGibHours gpuHours cost }',
);
const Usage = graphql(
  `query Usage($from: String, $to: String, $group: String, $user: String, $by: UsageDimension!, $period: UsageDimension!) {
    usage(from: $from, to: $to, group: $group, user: $user) {
      from to timeZone currency total { ...Sums } rows(by: [$by]) { ...Sums } overTime: rows(by: [$period, $by]) { day month ...Sums }
    }
  }`,
  [Sums],
);
type Report = ResultOf<typeof Usage>['usage'];
type Row = Report['total'];

const dimensions = ['GROUP', 'USER', 'KIND', 'PROJECT', 'INSTANCE_TYPE'] as const;
const measures = {
  cpuHours: 'CPU hours',
  memoryGibHours: 'Memory GiB hours',
  gpuHours: 'GPU hours',
  cost: 'Cost',
} as const;
type Measure = keyof typeof measures;
const measureNames = Object.keys(measures) as Measure[];

const nameOf = ({ group, user, kind, project, instanceType }: Row): string =>
  group ?? user ?? project ?? instanceType ?? humanize(kind ?? '');

function ReportView({ report, by, measure }: { report: Report; by: string; measure: Measure }): ReactElement {
  const { from, to, currency, timeZone, total, rows, overTime } = report;
  const formatOf = (key: Measure) => (key === 'cost' ? (amount: number) => formatMoney(amount, currency) : formatHours);
  const shown = measureNames.filter((key) => total[key] !== null);
  const amounts = overTime.map((row) => ({
    period: row.day ?? row.month ?? '',
    name: nameOf(row),
    amount: row[measure] ?? 0,
  }));
  const stacks = toStacks(periodsOf(from, to), amounts);
  const title = `${measures[measure]} by ${by.toLowerCase()}`;
  const columns: Column<Row>[] = [
    { header: by, cell: (row) => <RowName>{nameOf(row)}</RowName> },
    ...shown.map(
      (key): Column<Row> => ({
        header: measures[key],
        width: 150,
        align: 'right',
        cell: (row) => (row[key] === null ? <Nothing /> : formatOf(key)(row[key])),
      }),
    ),
  ];
  return (
    <>
      <Panel
        title={from === to ? monthName(to) : `${monthName(from)} to ${monthName(to)}`}
        actions={<span className="muted">Reserved, in {timeZone} time</span>}
      >
        <Stats>
          {shown.map((key) => (
            <Stat key={key} label={measures[key]}>
              {formatOf(key)(total[key] ?? 0)}
            </Stat>
          ))}
        </Stats>
      </Panel>
      <Panel title={title} padded>
        {stacks.series.length > 0 ? (
          <StackedBars label={title} format={formatOf(measure)} {...stacks} />
        ) : (
          <Empty>None in this period.</Empty>
        )}
      </Panel>
      {rows.length > 0 && (
        <Panel>
          <Table
            label="Usage"
            columns={columns}
            rows={rows.toSorted((a, b) => (b[measure] ?? 0) - (a[measure] ?? 0))}
            rowKey={nameOf}
          />
        </Panel>
      )}
    </>
  );
}

/** Of one group, or of all that the viewer may see. */
export function UsageTab({ group }: { group?: string }): ReactElement {
  const { timeZone } = useInstallation();
  const list = useList({ ...newestFirst, prefix: 'usage.' });
  const month = (back: number): string => monthBefore(back, timeZone);
  const periods = [
    ...[3, 12].map((length) => ({ value: `${month(length - 1)}_${month(0)}`, label: `Last ${length} months` })),
    ...Array.from({ length: 24 }, (_, back) => ({ value: month(back + 1), label: monthName(month(back + 1)) })),
  ];
  const [from, to = from] = list.get('period')?.split('_') ?? [];
  const [usual, ...others] = group ? dimensions.slice(1) : dimensions;
  const by = chosen(list, 'by', dimensions) ?? usual ?? 'GROUP';
  const measure = measureNames.find((key) => key === list.get('measure')) ?? 'cpuHours';
  const filter = { from, to, group: group ?? list.get('group')?.trim(), user: list.get('user')?.trim() };
  const { data, error, refetch } = useApi(
    Usage,
    { ...filter, by, period: from === to ? 'DAY' : 'MONTH' },
    { smooth: true, every: 30_000 },
  );
  const byLabel = (dimension = ''): string => `By ${humanize(dimension).toLowerCase()}`;
  return (
    <>
      <Group gap={8}>
        <ChoiceFilter list={list} name="period" label="Period" any="This month" options={periods} />
        <ChoiceFilter
          list={list}
          name="by"
          label="Told apart"
          any={byLabel(usual)}
          options={others.map((value) => ({ value, label: byLabel(value) }))}
        />
        <ChoiceFilter
          exact
          list={list}
          name="measure"
          label="Measure"
          any={measures.cpuHours}
          options={measureNames.slice(1).map((value) => ({ value, label: measures[value] }))}
        />
        {!group && <TextFilter list={list} name="group" label="Group" />}
        <TextFilter list={list} name="user" label="User" />
        <Group gap={8} ml="auto">
          {['summary', 'detail'].map((name) => (
            <Action key={name} look="small" icon={IconDownload} download={withQuery(`/api/usage/${name}.csv`, filter)}>
              {humanize(name)}
            </Action>
          ))}
        </Group>
      </Group>
      {data && !error ? (
        <ReportView report={data.usage} by={humanize(by)} measure={measure} />
      ) : (
        <Panel>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>
      )}
    </>
  );
}
