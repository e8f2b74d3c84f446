import { useElementSize } from '@mantine/hooks';
import { curveMonotoneX, line } from 'd3-shape';
import { type KeyboardEvent, type PointerEvent, type ReactElement, useState } from 'react';
import classes from './charts.module.css';
import { brushOf, type Dimension, isInBrush } from './dimension.ts';
import { boxOf, clamp, lettersIn, pointerIn, shortened } from './frame.tsx';
import type { Range } from './scale.ts';

const HEIGHT = 400;
const SIDE = 96;
const MIN_GAP = 120;
const [TOP, BOTTOM] = [58, HEIGHT - 48];
/** Below the axis, for rows without a value on it. */
const NO_PLACE = -0.1;
/** Of an axis's length: a key's move, the least drag that is no click, and a handle's reach. */
const [STRIDE, MIN_DRAG, GRIP] = [0.05, 0.015, 0.02];

const { y } = boxOf(0, 0, TOP, BOTTOM);
const through = line().curve(curveMonotoneX);

export interface Axis extends Dimension {
  id: string;
  label: string;
  /** What sort of thing it shows, written above its label. */
  group: string;
  brush: Range | undefined;
}

export interface Mark {
  id: string;
  label: string;
  colour: string;
}

interface AxisProps {
  axis: Axis;
  x: number;
  room: number;
  /** `isDone` is false while the pointer still drags. */
  onBrush: (brush: Range | undefined, isDone: boolean) => void;
}

export const isBrushed = (axes: Axis[], row: number): boolean =>
  axes.every((axis) => !axis.brush || isInBrush(axis, axis.brush, row));

function AxisView({ axis, x, room, onBrush }: AxisProps): ReactElement {
  const { label, group, kind, ticks, places, brush, at } = axis;
  const [anchor, setAnchor] = useState<number>();
  const [low, high] = brush ? [clamp(at(brush[0])), clamp(at(brush[1]))] : [0, 1];
  const placeOf = (event: PointerEvent): number => clamp((BOTTOM - pointerIn(event).y) / (BOTTOM - TOP));

  function drag(event: PointerEvent, isDone: boolean): void {
    if (anchor === undefined) return;
    const place = placeOf(event);
    onBrush(Math.abs(place - anchor) < MIN_DRAG ? undefined : brushOf(axis, [anchor, place]), isDone);
    if (isDone) setAnchor(undefined);
  }

  function press(event: KeyboardEvent, moved: number, other: number): void {
    const [less, more] = [moved - STRIDE, moved + STRIDE];
    const place = { ArrowDown: less, ArrowLeft: less, ArrowUp: more, ArrowRight: more, Home: 0, End: 1 }[event.key];
    if (place === undefined && event.key !== 'Escape') return;
    event.preventDefault();
    onBrush(place === undefined ? undefined : brushOf(axis, [clamp(place), other]), true);
  }

  return (
    <g transform={`translate(${x} 0)`} className={classes.parallelAxis}>
      <text y={18} textAnchor="middle">
        {kind === 'log' ? `${group}, log scale` : group}
      </text>
      <text y={36} textAnchor="middle" className={classes.axisTitle}>
        <title>{label}</title>
        {shortened(label, lettersIn(room) - 2)}
      </text>
      <line y1={TOP} y2={BOTTOM} />
      {[...ticks, ...(places.includes(null) ? [{ place: NO_PLACE, label: 'no value' }] : [])].map((tick) => (
        <g key={tick.place} transform={`translate(0 ${y(tick.place)})`}>
          <line x2={-4} />
          <text x={-10} dy="0.32em" textAnchor="end">
            <title>{tick.label}</title>
            {shortened(tick.label, lettersIn(SIDE - 12))}
          </text>
        </g>
      ))}
      {brush && <rect className={classes.brush} x={-7} width={14} y={y(high)} height={y(low) - y(high)} />}
      <rect
        className={classes.track}
        data-track={label}
        x={-14}
        width={28}
        y={TOP - 10}
        height={BOTTOM - TOP + 20}
        onPointerDown={(event) => {
          event.currentTarget.setPointerCapture(event.pointerId);
          const isAt = (end: number): boolean => Math.abs(placeOf(event) - end) < GRIP;
          // One who takes a handle moves that end, and leaves the other.
          setAnchor(isAt(high) ? low : isAt(low) ? high : placeOf(event));
        }}
        onPointerMove={(event) => drag(event, false)}
        onPointerUp={(event) => drag(event, true)}
      />
      {[
        { end: 'Highest', place: high, other: low },
        { end: 'Lowest', place: low, other: high },
      ].map(({ end, place, other }) => (
        <rect
          key={end}
          className={classes.handle}
          x={-7}
          width={14}
          y={y(place) - 2}
          height={4}
          rx={2}
          role="slider"
          tabIndex={0}
          aria-label={`${end} ${label}`}
          aria-orientation="vertical"
          aria-valuenow={Math.round(place * 100)}
          aria-valuetext={`${Math.round(place * 100)}% up the axis`}
          onKeyDown={(event) => press(event, place, other)}
        />
      ))}
    </g>
  );
}

interface ParallelProps {
  axes: Axis[];
  /** One for each row of the axes. */
  marks: Mark[];
  onBrush: (axis: string, brush: Range | undefined) => void;
}

/** A line for each row across the axes. A drag along an axis keeps the rows that cross it there. */
export function Parallel({ axes: given, marks, onBrush }: ParallelProps): ReactElement {
  const { ref, width: available } = useElementSize();
  const [dragged, setDragged] = useState<Pick<Axis, 'id' | 'brush'>>();
  const axes = given.map((axis) => (axis.id === dragged?.id ? { ...axis, ...dragged } : axis));
  const gaps = Math.max(axes.length - 1, 1);
  const width = Math.max(available, 2 * SIDE + gaps * MIN_GAP);
  const gap = (width - 2 * SIDE) / gaps;
  const x = (index: number): number => SIDE + index * gap;
  return (
    <div ref={ref} className={classes.wide} aria-busy={available === 0}>
      {/* biome-ignore lint/a11y/useSemanticElements: SVG has no fieldset */}
      <svg width={width} height={HEIGHT} role="group" aria-label="Parallel coordinates">
        {marks.map(({ id, label, colour }, row) => (
          <path
            key={id}
            className={classes.strand}
            color={colour}
            data-line={label}
            data-out={!isBrushed(axes, row) || undefined}
            d={through(axes.map(({ places }, index) => [x(index), y(places[row] ?? NO_PLACE)])) ?? ''}
          >
            <title>{label}</title>
          </path>
        ))}
        {axes.map((axis, index) => (
          <AxisView
            key={axis.id}
            axis={axis}
            x={x(index)}
            room={Math.min(gap, 2 * SIDE)}
            onBrush={(brush, isDone) => {
              setDragged(isDone ? undefined : { id: axis.id, brush });
              if (isDone) onBrush(axis.id, brush);
            }}
          />
        ))}
      </svg>
    </div>
  );
}
