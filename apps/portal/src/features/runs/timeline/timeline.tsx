import { Group, VisuallyHidden } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import { IconZoomIn, IconZoomOut } from '@tabler/icons-react';
import { useVirtualizer } from '@tanstack/react-virtual';
import { type CSSProperties, type ReactElement, type ReactNode, useEffect, useRef, useState } from 'react';
import { useApi } from '@/api/api.ts';
import { formatDuration } from '@/lib/format.ts';
import { useNow } from '@/lib/use-now.ts';
import { Action } from '@/ui/action.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { lookOf } from '@/ui/status/states.ts';
import table from '@/ui/table/table.module.css';
import { Nothing } from '@/ui/text.tsx';
import { StepFinder } from '../../pipelines/graph/graph.tsx';
import { OriginTag } from '../origin.tsx';
import type { Run, RunStep } from '../query.ts';
import { type Period, PHASES, placeIn, type Span, spansOf, type Timed, ticksOf, timeIn } from './spans.ts';
import classes from './timeline.module.css';
import { StepTimes } from './times.tsx';

const RunTimes = graphql('query RunTimes($id: ID!) { run(id: $id) { finishedAt steps { ...StepTimes } } }', [
  StepTimes,
]);

const ROW_HEIGHT = 30;
const MOST_ZOOM = 16;
const TICKS_IN_VIEW = 7;

const percent = (share: number): string => `${share * 100}%`;

function Row({ step, spans, whole }: { step: RunStep; spans: Span[]; whole: Period }): ReactElement {
  const { icon: Icon, label, spins } = lookOf(step.state);
  return (
    <>
      <span className={classes.name}>
        <Icon size={15} className={spins ? 'spin' : undefined} aria-hidden />
        <span className="truncate">{step.name}</span> <VisuallyHidden>{label}</VisuallyHidden> <OriginTag of={step} />
      </span>
      <span className={classes.track}>
        {spans.map((span, index) => {
          const { offset, share } = placeIn(whole, span);
          const title = `${span.phase} for ${formatDuration(span.to - span.from)}`;
          return (
            <i
              // biome-ignore lint/suspicious/noArrayIndexKey: spans are only ever added at the end
              key={index}
              data-phase={span.phase}
              title={title}
              aria-hidden
              style={{ left: percent(offset), width: percent(share) }}
            />
          );
        })}
      </span>
      <span className={classes.times}>
        {PHASES.map((phase) => {
          const ms = timeIn(spans, phase);
          return (
            <span key={phase}>
              <VisuallyHidden>{` ${phase} `}</VisuallyHidden>
              {ms === undefined ? <Nothing /> : formatDuration(ms)}
            </span>
          );
        })}
      </span>
    </>
  );
}

interface TimelineProps {
  run: Run;
  selected: string | undefined;
  onSelect: (name: string) => void;
  tools: ReactNode;
}

/** `times` are in the order of the run's steps. Only the rows in view are drawn. */
function Chart({
  run,
  times,
  zoom,
  selected,
  onSelect,
}: Omit<TimelineProps, 'tools'> & { times: Timed[]; zoom: number }): ReactElement {
  const frame = useRef<HTMLElement>(null);
  const now = useNow(run.finishedAt ? null : 250);
  const whole = { from: Date.parse(run.createdAt), to: run.finishedAt ? Date.parse(run.finishedAt) : now };
  const rows = useVirtualizer({
    count: run.steps.length,
    getScrollElement: () => frame.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
    // The axis lies over the first row's height.
    scrollMargin: ROW_HEIGHT,
    scrollPaddingStart: ROW_HEIGHT,
  });
  const place = run.steps.findIndex(({ name }) => name === selected);
  useEffect(() => {
    if (place >= 0) rows.scrollToIndex(place);
  }, [rows, place]);

  return (
    <section ref={frame} className={classes.frame} aria-label="Timeline">
      <div className={classes.chart} style={{ '--zoom': zoom, '--row': `${ROW_HEIGHT}px` } as CSSProperties}>
        <div className={classes.axis} aria-hidden>
          <span className={classes.name}>Step</span>
          <span className={classes.track}>
            {ticksOf(whole.to - whole.from, TICKS_IN_VIEW * zoom).map((ms) => (
              <span key={ms} style={{ left: percent(ms / Math.max(whole.to - whole.from, 1)) }}>
                {formatDuration(ms)}
              </span>
            ))}
          </span>
          <span className={classes.times}>
            {PHASES.map((phase) => (
              <span key={phase}>
                <i data-phase={phase} /> {phase}
              </span>
            ))}
          </span>
        </div>
        <div style={{ position: 'relative', height: rows.getTotalSize() }}>
          {rows.getVirtualItems().map(({ index }) => {
            const [step, timed] = [run.steps[index], times[index]];
            if (!step || !timed) return null;
            return (
              <button
                key={step.name}
                type="button"
                className={classes.row}
                style={{ top: index * ROW_HEIGHT }}
                data-tone={lookOf(step.state).tone}
                aria-current={step.name === selected || undefined}
                onClick={() => onSelect(step.name)}
              >
                <Row step={step} spans={spansOf(timed, now)} whole={whole} />
              </button>
            );
          })}
        </div>
      </div>
    </section>
  );
}

export function Timeline({ tools, ...props }: TimelineProps): ReactElement {
  const { run, onSelect } = props;
  const [zoom, setZoom] = useState(1);
  const { data, error, refetch } = useApi(
    RunTimes,
    { id: run.id },
    { on: ['RUN'], isFinal: (answer) => answer.run.finishedAt !== null },
  );
  return (
    <>
      <div className={table.toolbar}>
        {tools}
        <Group gap={4} ml="auto">
          <StepFinder steps={run.steps} onSelect={onSelect} />
          <Action
            look="icon"
            icon={IconZoomOut}
            blocked={zoom === 1 && 'The whole run is in view.'}
            onClick={() => setZoom(zoom / 2)}
          >
            Zoom out
          </Action>
          <Action
            look="icon"
            icon={IconZoomIn}
            blocked={zoom === MOST_ZOOM && 'It is as large as it gets.'}
            onClick={() => setZoom(zoom * 2)}
          >
            Zoom in
          </Action>
        </Group>
      </div>
      {data && <Chart {...props} times={data.run.steps} zoom={zoom} />}
      {!data && (error ? <Failure error={error} retry={refetch} /> : <Loading />)}
    </>
  );
}
