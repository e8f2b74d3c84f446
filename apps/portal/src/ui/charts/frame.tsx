/** What the drawn charts share: a box with two axes, a tip, and keys to the colours. */
import type { PointerEvent, ReactElement, ReactNode } from 'react';
import classes from './charts.module.css';
import { RAMP, type Stroke } from './colours.ts';
import type { Tick } from './dimension.ts';

const CHARACTER_WIDTH = 6.6;
const MAX_TICK_LENGTH = 18;

export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
  /** Pixels from a place between 0 and 1. */
  x: (place: number) => number;
  y: (place: number) => number;
}

export const clamp = (place: number): number => Math.min(Math.max(place, 0), 1);

export const shortened = (text: string, length: number): string =>
  text.length > length ? `${[...text].slice(0, Math.max(length - 1, 1)).join('')}…` : text;

export const lettersIn = (width: number): number => Math.floor(width / CHARACTER_WIDTH);

export function boxOf(left: number, right: number, top: number, bottom: number): Box {
  return {
    left,
    right,
    top,
    bottom,
    x: (place) => left + place * (right - left),
    y: (place) => bottom - place * (bottom - top),
  };
}

/** Leaves room for the labels of `Axes`. */
export function boxWithin(width: number, height: number, yTicks: Tick[]): Box {
  const longest = Math.min(Math.max(3, ...yTicks.map(({ label }) => label.length)), MAX_TICK_LENGTH);
  return boxOf(longest * CHARACTER_WIDTH + 14, width - 20, 10, height - 40);
}

/** Where the pointer is in the picture that the event's target belongs to. */
export function pointerIn({ currentTarget, clientX, clientY }: PointerEvent<Element>): { x: number; y: number } {
  const { left, top } = (currentTarget.closest('svg') ?? currentTarget).getBoundingClientRect();
  return { x: clientX - left, y: clientY - top };
}

export function Axes({ box, x, y, xTitle }: { box: Box; x: Tick[]; y: Tick[]; xTitle: string }): ReactElement {
  const room = lettersIn((box.right - box.left) / Math.max(x.length, 1));
  return (
    <g className={classes.axis}>
      {y.map(({ place, label }) => (
        <g key={place} transform={`translate(0 ${box.y(place)})`}>
          <line x1={box.left} x2={box.right} />
          <text x={box.left - 8} dy="0.32em" textAnchor="end">
            {shortened(label, MAX_TICK_LENGTH)}
          </text>
        </g>
      ))}
      {x.map(({ place, label }) => (
        <g key={place} transform={`translate(${box.x(place)} 0)`}>
          <line y1={box.top} y2={box.bottom} />
          <text y={box.bottom + 17} textAnchor="middle">
            {shortened(label, Math.max(room, 9))}
          </text>
        </g>
      ))}
      <text x={box.x(0.5)} y={box.bottom + 35} textAnchor="middle">
        {xTitle}
      </text>
    </g>
  );
}

/** Beside `x`, on the side that has more room. It is always there, so that a screen reader hears it change. */
export function Tip({ x, width, children }: { x: number; width: number; children: ReactNode }): ReactElement {
  const side = x > width / 2 ? { right: width - x + 12, maxWidth: x - 12 } : { left: x + 12, maxWidth: width - x - 12 };
  return (
    <div aria-live="polite">
      {children && (
        <div className={classes.tip} style={side}>
          {children}
        </div>
      )}
    </div>
  );
}

export function Swatch({ colour, dash }: Stroke): ReactElement {
  return (
    <svg width={16} height={8} className={classes.swatch} aria-hidden="true">
      <line x2={16} y1={4} y2={4} stroke={colour} strokeDasharray={dash} strokeWidth={3} />
    </svg>
  );
}

export function RampKey(): ReactElement {
  return (
    <span className={classes.ramp}>
      low
      <span style={{ background: `linear-gradient(to right, ${RAMP.join()})` }} />
      high
    </span>
  );
}
