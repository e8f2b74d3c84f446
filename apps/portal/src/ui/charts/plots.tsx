import { BarChart, LineChart } from '@mantine/charts';
import type { ReactElement } from 'react';

const COLOURS = ['accent', 'magenta', 'success', 'warning', 'info', 'danger', 'neutral'];
const look = { gridColor: 'var(--line)', textColor: 'var(--muted)', strokeDasharray: '0', tickLine: 'none' } as const;

export interface PlotProps {
  label: string;
  /** The names of the series. They are users' text, so the points hold values by position. */
  series: string[];
  /** For series whose colours mean something. */
  colours?: string[];
  points: { x: string | number; values: (number | null)[] }[];
  format: (value: number) => string;
}

function toChart({ series, points, colours = COLOURS }: PlotProps) {
  return {
    dataKey: 'x',
    data: points.map(({ x, values }) => ({
      x,
      ...Object.fromEntries(values.map((value, index) => [`s${index}`, value])),
    })),
    series: series.map((label, index) => ({
      name: `s${index}`,
      label,
      color: `var(--${colours[index % colours.length]})`,
    })),
  };
}

export function StackedBars(props: PlotProps): ReactElement {
  return (
    <figure aria-label={props.label} style={{ margin: 0 }}>
      <BarChart
        h={260}
        type="stacked"
        maxBarWidth={48}
        withLegend
        legendProps={{ verticalAlign: 'bottom' }}
        valueFormatter={props.format}
        {...look}
        {...toChart(props)}
      />
    </figure>
  );
}

interface LinesProps extends PlotProps {
  /** Drawn as a line of its own. */
  limit?: number;
  /** For whole numbers that hold until they change. */
  isCount?: boolean;
}

/** `x` is in milliseconds. */
export function LinesOverTime({ limit, isCount, ...props }: LinesProps): ReactElement {
  const times = props.points.map(({ x }) => Number(x));
  const isLong = Math.max(...times) - Math.min(...times) > 86_400_000;
  const clock = (time: unknown): string =>
    new Date(Number(time)).toLocaleString(
      undefined,
      isLong ? { dateStyle: 'short', timeStyle: 'short' } : { timeStyle: 'medium' },
    );
  const top = Math.max(limit ?? 0, ...props.points.flatMap(({ values }) => values.map((value) => value ?? 0)));
  const upright =
    limit === undefined
      ? { allowDecimals: !isCount, tickCount: 3 }
      : { domain: [0, top * 1.05], ticks: [0, limit / 2, limit] };
  const measured = props.points.filter(({ values }) => values.some((value) => value !== null));
  return (
    <figure aria-label={props.label} style={{ margin: 0 }}>
      <LineChart
        h={170}
        curveType={isCount ? 'stepAfter' : 'linear'}
        // Where there are gaps, a lone value makes no line.
        withDots={times.length < 3 || measured.length < times.length}
        dotProps={{ r: times.length < 3 ? 3 : 1.5 }}
        connectNulls={limit !== undefined}
        withLegend={props.series.length > 1}
        legendProps={{ verticalAlign: 'bottom' }}
        valueFormatter={props.format}
        xAxisProps={{ type: 'number', domain: ['dataMin', 'dataMax'], tickFormatter: clock, minTickGap: 60 }}
        yAxisProps={{ ...upright, width: 64 }}
        tooltipProps={{ labelFormatter: clock }}
        referenceLines={limit === undefined ? [] : [{ y: limit, color: 'var(--danger)', strokeDasharray: '4 4' }]}
        {...look}
        {...toChart(props)}
      />
    </figure>
  );
}
