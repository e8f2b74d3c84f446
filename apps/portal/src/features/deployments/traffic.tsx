import { SimpleGrid } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { LinesOverTime } from '@/ui/charts/charts.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { ChoiceFilter } from '@/ui/table/filters.tsx';
import { type Column, Table } from '@/ui/table/table.tsx';
import { newestFirst, useList } from '@/ui/table/use-list.ts';
import { formatAmount, formatMilliseconds, formatShare } from './words.ts';

const Traffic = graphql(`
  query Traffic($project: String!, $name: String!, $lastSeconds: Int) {
    project(name: $project) {
      deployment(name: $name) {
        traffic(lastSeconds: $lastSeconds) {
          points { time rate requests errors refused p50Ms p95Ms p99Ms replicas }
          revisions { revision requests errors refused p50Ms p95Ms p99Ms }
        }
      }
    }
  }
`);
type Series = ResultOf<typeof Traffic>['project']['deployment']['traffic'];
type Point = Series['points'][number];

const DEFAULT_SECONDS = 900;
const spans = [
  { value: '3600', label: 'Last hour' },
  { value: '21600', label: 'Last 6 hours' },
  { value: '86400', label: 'Last day' },
  { value: '604800', label: 'Last week' },
  { value: '2592000', label: 'Last 30 days' },
];

interface Plot {
  title: string;
  series: string[];
  values: (point: Point) => (number | null)[];
  format: (value: number) => string;
  colours?: string[];
  isCount?: boolean;
}

const percentOf = (part: number, whole: number): number => (whole > 0 ? (100 * part) / whole : 0);

const requestPlots: Plot[] = [
  { title: 'Requests a second', series: ['Requests a second'], values: ({ rate }) => [rate], format: formatAmount },
  {
    title: 'Latency',
    series: ['Median', '95th', '99th'],
    values: ({ p50Ms, p95Ms, p99Ms }) => [p50Ms, p95Ms, p99Ms],
    format: formatMilliseconds,
  },
  {
    title: 'Errors',
    series: ['Failed (5xx)', 'Refused (4xx)'],
    colours: ['danger', 'neutral'],
    values: ({ errors, refused, requests }) => [percentOf(errors, requests), percentOf(refused, requests)],
    format: (percent) => `${formatAmount(percent)}%`,
  },
];
const replicaPlot: Plot = {
  title: 'Replicas over time',
  series: ['Replicas'],
  values: ({ replicas }) => [replicas],
  format: String,
  isCount: true,
};

const columns: Column<Series['revisions'][number]>[] = [
  { header: 'Answered by', cell: ({ revision }) => (revision ? `Revision ${revision}` : 'The router') },
  { header: 'Requests', align: 'right', cell: ({ requests }) => requests.toLocaleString('en') },
  { header: 'Failed', align: 'right', cell: ({ errors, requests }) => formatShare(errors, requests) },
  {
    header: 'Refused',
    align: 'right',
    secondary: true,
    cell: ({ refused, requests }) => formatShare(refused, requests),
  },
  { header: 'Median', align: 'right', secondary: true, cell: ({ p50Ms }) => formatMilliseconds(p50Ms) },
  { header: '95th', align: 'right', cell: ({ p95Ms }) => formatMilliseconds(p95Ms) },
  { header: '99th', align: 'right', secondary: true, cell: ({ p99Ms }) => formatMilliseconds(p99Ms) },
];

export function TrafficTab({ name, hasReplicas }: { name: string; hasReplicas: boolean }): ReactElement {
  const list = useList({ ...newestFirst, prefix: 'traffic.' });
  const lastSeconds = Number(spans.find(({ value }) => value === list.get('last'))?.value ?? DEFAULT_SECONDS);
  const variables = { project: useProject().project, name, lastSeconds };
  const { data, error, refetch } = useApi(Traffic, variables, {
    smooth: true,
    every: lastSeconds > 3600 ? 60_000 : 3000,
  });
  if (!data) return <Panel>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;
  const { points, revisions } = data.project.deployment.traffic;
  const isCalled = points.some(({ requests }) => requests > 0);
  const plots = [...(isCalled ? requestPlots : []), ...(hasReplicas ? [replicaPlot] : [])];
  return (
    <>
      <ChoiceFilter list={list} name="last" label="Time span" any="Last 15 minutes" options={spans} />
      {!isCalled && (
        <Panel>
          <Empty>
            Nobody called it in this time. Requests, latency and errors appear here a few seconds after a call.
          </Empty>
        </Panel>
      )}
      <SimpleGrid cols={{ base: 1, sm: isCalled ? 2 : 1 }}>
        {plots.map(({ title, values, ...plot }) => (
          <Panel key={title} title={title} padded>
            <LinesOverTime
              label={title}
              points={points.map((point) => ({ x: Date.parse(point.time), values: values(point) }))}
              {...plot}
            />
          </Panel>
        ))}
      </SimpleGrid>
      {revisions.length > 0 && (
        <Panel>
          <Table
            label="Requests by revision"
            columns={columns}
            rows={revisions}
            rowKey={({ revision }) => String(revision)}
          />
        </Panel>
      )}
    </>
  );
}
