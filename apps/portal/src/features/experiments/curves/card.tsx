import { Text } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Bars } from '@/ui/charts/bars.tsx';
import { toDrawn } from '@/ui/charts/curve.ts';
import { Lines } from '@/ui/charts/lines.tsx';
import { formatNumber, type Range } from '@/ui/charts/scale.ts';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import classes from '../experiments.module.css';
import { type CurveRun, exportCurves, useCurves } from './query.ts';
import { type Across, notesOn, samplesOf, unitOf } from './series.ts';

export interface View {
  across: Across;
  isLog: boolean;
  smoothing: number;
  /** In steps or seconds. */
  zoom: Range | undefined;
  /** The ids of runs. */
  hidden: string[];
}

interface CardProps {
  metric: string;
  /** Those that have it. */
  runs: CurveRun[];
  view: View;
  onZoom: (zoom: Range | undefined) => void;
}

function OneValue({ value }: { value: number }): ReactElement {
  return (
    <>
      <Text size="xl" fw={600} title={String(value)}>
        {formatNumber(value, 6)}
      </Text>
      <p className={classes.note}>Logged once.</p>
    </>
  );
}

export function MetricCard({ metric, runs, view, onZoom }: CardProps): ReactElement {
  const { project } = useProject();
  const { across, isLog, smoothing, zoom, hidden } = view;
  const { data, error, refetch } = useCurves(runs, metric, zoom !== undefined);
  const visible = runs.filter(({ id }) => !hidden.includes(id));

  function body(): ReactNode {
    if (!data) return error ? <Failure error={error} retry={refetch} /> : <Loading />;
    const all = visible.flatMap((run) => {
      const found = data.project.experimentRuns.nodes.find(({ id }) => id === run.id);
      const [logged] = found?.metrics ?? [];
      if (!found || !logged) return [];
      return [{ ...run, startedAt: found.startedAt, points: logged.curve, value: Number(logged.text) }];
    });
    if (all.length === 0) return <Empty>None of the runs that are shown has it.</Empty>;
    if (all.every(({ points }) => points.length <= 1)) {
      const [only] = runs.length === 1 ? all : [];
      return only ? <OneValue value={only.value} /> : <Bars bars={all} />;
    }
    const { title, size } = unitOf(all, across);
    return (
      <>
        <Lines
          label={metric}
          lines={all.map((each) => ({ ...each, samples: toDrawn(samplesOf(each, across, size), smoothing, isLog) }))}
          xTitle={title}
          isLog={isLog}
          isSmoothed={smoothing > 0}
          zoom={zoom && [zoom[0] / size, zoom[1] / size]}
          onZoom={(range) => onZoom(range && [range[0] * size, range[1] * size])}
        />
        {notesOn(all, across, isLog).map((note) => (
          <p key={note} className={classes.note}>
            {note}
          </p>
        ))}
      </>
    );
  }

  return (
    <Panel
      title={metric}
      padded
      actions={
        <Action look="icon" icon={IconDownload} run={() => exportCurves(project, visible, metric)}>
          {`Download ${metric} as CSV`}
        </Action>
      }
    >
      {body()}
    </Panel>
  );
}
