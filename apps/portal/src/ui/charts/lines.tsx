import { useElementSize } from '@mantine/hooks';
import { area, line } from 'd3-shape';
import { type KeyboardEvent, memo, type PointerEvent, type ReactElement, useId, useMemo, useState } from 'react';
import classes from './charts.module.css';
import type { Stroke } from './colours.ts';
import { type DrawnSample, loneIn, nearest, within } from './curve.ts';
import type { Tick } from './dimension.ts';
import { Axes, boxWithin, clamp, pointerIn, Swatch, Tip } from './frame.tsx';
import { formatNumber, labelsOf, type Range, type Scale, scaleOf } from './scale.ts';

const HEIGHT = 260;
const MAX_TIP_ROWS = 8;
/** A shorter drag, in pixels, is a click. */
const MIN_DRAG = 8;

export interface Line extends Stroke {
  id: string;
  label: string;
  /** By `x`. */
  samples: DrawnSample[];
}

interface LinesProps {
  label: string;
  lines: Line[];
  xTitle: string;
  isLog: boolean;
  isSmoothed: boolean;
  zoom: Range | undefined;
  onZoom: (zoom: Range | undefined) => void;
}

const ticksOf = (ticks: number[], { at }: Scale): Tick[] =>
  labelsOf(ticks).map((label, index) => ({ label, place: at(ticks[index] ?? 0) }));

function layOut(all: Line[], zoom: Range | undefined, isLog: boolean, width: number) {
  const lines = zoom ? all.map((each) => ({ ...each, samples: within(each.samples, zoom) })) : all;
  const samples = lines.flatMap((each) => each.samples);
  const stops = [...new Set(samples.map(({ x }) => x))]
    .filter((x) => !zoom || (x >= zoom[0] && x <= zoom[1]))
    .sort((left, right) => left - right);
  const across = scaleOf(zoom ?? stops, { isTight: true, tickCount: Math.max(Math.floor(width / 100), 2) });
  const heights = samples.flatMap(({ min, max }) => [min, max]).filter((value) => value !== null);
  const up = scaleOf(heights, { isLog });
  const xTicks = ticksOf(stops.every(Number.isInteger) ? across.ticks.filter(Number.isInteger) : across.ticks, across);
  const yTicks = ticksOf(up.ticks, up);
  const box = boxWithin(width, HEIGHT, yTicks);
  return {
    lines,
    stops,
    box,
    xTicks,
    yTicks,
    x: (value: number): number => box.x(across.at(value)),
    y: (value: number | null): number => box.y(up.at(value ?? 1)),
    valueAt: (pixel: number): number => across.valueAt(clamp((pixel - box.left) / (box.right - box.left))),
  };
}

type Layout = ReturnType<typeof layOut>;

/** Remembered, so that moving the pointer draws no path again. */
const Paths = memo(function Paths({ layout, isSmoothed }: { layout: Layout; isSmoothed: boolean }): ReactElement[] {
  const { lines, x, y } = layout;
  const isThere = ({ value }: DrawnSample): boolean => value !== null;
  const through = (field: 'value' | 'smoothed') =>
    line<DrawnSample>(
      (sample) => x(sample.x),
      (sample) => y(sample[field]),
    ).defined(isThere);
  const band = area<DrawnSample>(
    (sample) => x(sample.x),
    ({ min }) => y(min),
    ({ max }) => y(max),
  ).defined(isThere);
  return lines.map(({ id, label, colour, dash, samples }) => (
    <g key={id} color={colour}>
      {samples.some(({ min, max }) => min !== max) && <path className={classes.band} d={band(samples) ?? ''} />}
      {isSmoothed && <path className={classes.raw} d={through('value')(samples) ?? ''} />}
      <path className={classes.line} data-line={label} strokeDasharray={dash} d={through('smoothed')(samples) ?? ''} />
      {loneIn(samples).map((sample, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: dots hold no state, and several may share a step
        <circle key={index} cx={x(sample.x)} cy={y(sample.smoothed)} r={3} fill="currentColor" />
      ))}
    </g>
  ));
});

/** What each line that reaches `x` has there, the highest first. */
function readingsAt(lines: Line[], x: number): (Line & { sample: DrawnSample })[] {
  const height = ({ smoothed }: DrawnSample): number => smoothed ?? -Number.MAX_VALUE;
  return lines
    .filter(({ samples }) => (samples[0]?.x ?? x) <= x && x <= (samples.at(-1)?.x ?? x))
    .flatMap((each) => {
      const sample = nearest(each.samples, (candidate) => Math.abs(candidate.x - x));
      return sample ? [{ ...each, sample }] : [];
    })
    .sort((left, right) => height(right.sample) - height(left.sample));
}

/** Overlaid lines. The pointer or the arrow keys read them, and a drag, or + and -, zooms. */
export function Lines({ label, lines, xTitle, isLog, isSmoothed, zoom, onZoom }: LinesProps): ReactElement {
  const { ref, width } = useElementSize();
  const clip = useId();
  const [cursor, setCursor] = useState<number>();
  const [pointerY, setPointerY] = useState(0);
  const [drag, setDrag] = useState<Range>();
  const layout = useMemo(() => layOut(lines, zoom, isLog, width), [lines, zoom, isLog, width]);
  const { box, stops, x, y, valueAt } = layout;
  const readings = cursor === undefined ? [] : readingsAt(layout.lines, cursor);
  const distance = ({ sample }: { sample: DrawnSample }): number => Math.abs(y(sample.smoothed) - pointerY);
  const closest = readings.toSorted((left, right) => distance(left) - distance(right)).slice(0, MAX_TIP_ROWS);
  const listed = readings.filter((reading) => closest.includes(reading));

  function move(event: PointerEvent): void {
    const pixel = pointerIn(event).x;
    const value = valueAt(pixel);
    setCursor(nearest(stops, (stop) => Math.abs(stop - value)));
    setPointerY(pointerIn(event).y);
    if (drag) setDrag([drag[0], pixel]);
  }

  function release(): void {
    if (drag && Math.abs(drag[1] - drag[0]) >= MIN_DRAG)
      onZoom([valueAt(Math.min(...drag)), valueAt(Math.max(...drag))]);
    setDrag(undefined);
  }

  function press(event: KeyboardEvent): void {
    const last = stops.length - 1;
    const index = cursor === undefined ? last : stops.indexOf(cursor);
    const stride = event.shiftKey ? 10 : 1;
    const target = { ArrowLeft: index - stride, ArrowRight: index + stride, Home: 0, End: last }[event.key];
    const middle = x(stops[index] ?? 0);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (target !== undefined) setCursor(stops[Math.min(Math.max(target, 0), last)]);
    else if (event.key === '+') onZoom([valueAt((box.left + middle) / 2), valueAt((box.right + middle) / 2)]);
    else if (event.key === '-') onZoom(undefined);
    else return;
    event.preventDefault();
  }

  return (
    <div ref={ref} className={classes.chart} style={{ height: HEIGHT }} aria-busy={width === 0}>
      {width > 0 && (
        <svg
          width={width}
          height={HEIGHT}
          role="application"
          aria-roledescription="line chart"
          aria-label={label}
          aria-description="The arrow keys read its values. Plus zooms in, and minus out."
          // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys
          tabIndex={0}
          onPointerDown={(event) => {
            event.currentTarget.setPointerCapture(event.pointerId);
            setDrag([pointerIn(event).x, pointerIn(event).x]);
          }}
          onPointerMove={move}
          onPointerUp={release}
          onPointerCancel={() => setDrag(undefined)}
          onPointerLeave={() => setCursor(undefined)}
          onDoubleClick={() => onZoom(undefined)}
          onKeyDown={press}
          onBlur={() => setCursor(undefined)}
        >
          <Axes box={box} x={layout.xTicks} y={layout.yTicks} xTitle={xTitle} />
          <clipPath id={clip}>
            <rect x={box.left - 4} width={Math.max(box.right - box.left + 8, 0)} height={box.bottom + 4} />
          </clipPath>
          <g clipPath={`url(#${clip})`}>
            <Paths layout={layout} isSmoothed={isSmoothed} />
            {cursor !== undefined && (
              <line className={classes.cursor} x1={x(cursor)} x2={x(cursor)} y1={box.top} y2={box.bottom} />
            )}
            {listed
              .filter(({ sample }) => sample.value !== null)
              .map(({ id, colour, sample }) => (
                <circle key={id} cx={x(sample.x)} cy={y(sample.smoothed)} r={3.5} fill={colour} />
              ))}
            {drag && (
              <rect
                className={classes.brush}
                x={Math.min(...drag)}
                width={Math.abs(drag[1] - drag[0])}
                y={box.top}
                height={box.bottom - box.top}
              />
            )}
          </g>
        </svg>
      )}
      <Tip x={x(cursor ?? 0)} width={width}>
        {cursor !== undefined && (
          <>
            <strong>
              {xTitle} {formatNumber(cursor, 7)}
            </strong>
            {listed.map(({ id, label: name, colour, dash, sample: { value, smoothed } }) => (
              <div key={id}>
                <Swatch colour={colour} dash={dash} />
                <span className="truncate">{name}</span>
                <b>{smoothed === null ? 'not drawn' : formatNumber(smoothed)}</b>
                {isSmoothed && value !== null && <span className="muted">({formatNumber(value)})</span>}
              </div>
            ))}
            {readings.length > MAX_TIP_ROWS && <div className="muted">and {readings.length - MAX_TIP_ROWS} more</div>}
          </>
        )}
      </Tip>
    </div>
  );
}
