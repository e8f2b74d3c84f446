import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { LinesOverTime } from '@/ui/charts/charts.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { ChoiceFilter } from '@/ui/table/filters.tsx';
import { newestFirst, useList } from '@/ui/table/use-list.ts';

const Samples = graphql(`
  query Samples($id: ID!, $lastSeconds: Int) {
    workload(id: $id) {
      resources { cpu memory gpu }
      samples(lastSeconds: $lastSeconds) { time replica cpu memory gpu gpuMemory gpuMemoryTotal }
    }
  }
`);
type Sample = ResultOf<typeof Samples>['workload']['samples'][number];

const spans = [
  { value: '900', label: 'Last 15 minutes' },
  { value: '10800', label: 'Last 3 hours' },
  { value: '86400', label: 'Last day' },
];
const twoPlaces = (value: number): string => String(Number(value.toFixed(2)));

interface PlotProps {
  title: string;
  measure: 'cpu' | 'memory' | 'gpu' | 'gpuMemory';
  limit: number;
  samples: Sample[];
}

function Plot({ title, measure, limit, samples }: PlotProps): ReactElement {
  const format = measure === 'cpu' || measure === 'gpu' ? twoPlaces : formatSize;
  const measured = samples.filter((sample) => sample[measure] !== null);
  if (measured.length === 0) {
    return (
      <Panel title={title}>
        <Empty>A GPU is reserved, but nvidia-smi told nothing about it.</Empty>
      </Panel>
    );
  }
  const replicas = [...new Set(measured.map(({ replica }) => replica))];
  const points = measured.map((sample) => ({
    x: Date.parse(sample.time),
    values: replicas.map((replica) => (replica === sample.replica ? sample[measure] : null)),
  }));
  const peak = Math.max(...measured.map((sample) => sample[measure] ?? 0));
  return (
    <Panel title={title} padded actions={<span className="muted">{`Peak ${format(peak)} of ${format(limit)}`}</span>}>
      <LinesOverTime
        label={`${title} over time`}
        series={replicas.map((name) => name ?? title)}
        points={points}
        limit={limit}
        format={format}
      />
    </Panel>
  );
}

/** What a workload really uses, against what it reserved. */
export function SamplesTab({ workload: { id, state } }: { workload: { id: string; state: string } }): ReactElement {
  const list = useList({ ...newestFirst, prefix: 'resources.' });
  const isOn = ['STARTING', 'RUNNING', 'STOPPING'].includes(state);
  const lastSeconds = isOn
    ? Number(spans.find(({ value }) => value === list.get('last'))?.value) || undefined
    : undefined;
  const { data, error, refetch } = useApi(
    Samples,
    { id, lastSeconds },
    { on: ['JOB'], smooth: true, every: isOn && 3000 },
  );
  if (!data) return <Panel>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;
  const { resources, samples } = data.workload;
  const gpuMemory = Math.max(0, ...samples.map(({ gpuMemoryTotal }) => gpuMemoryTotal ?? 0));
  return (
    <>
      {isOn && <ChoiceFilter list={list} name="last" label="Time span" any="Since the start" options={spans} />}
      {samples.length === 0 ? (
        <Panel>
          <Empty>Nothing was measured. The first sample is taken a second after the command starts.</Empty>
        </Panel>
      ) : (
        <>
          <Plot title="CPU cores" measure="cpu" limit={resources.cpu} samples={samples} />
          <Plot title="Memory" measure="memory" limit={resources.memory} samples={samples} />
          {resources.gpu > 0 && <Plot title="GPU" measure="gpu" limit={resources.gpu} samples={samples} />}
          {gpuMemory > 0 && <Plot title="GPU memory" measure="gpuMemory" limit={gpuMemory} samples={samples} />}
        </>
      )}
    </>
  );
}
