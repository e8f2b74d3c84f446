import { scaleLinear } from 'd3-scale';

/** Each stands out on the light surface and on the dark one. */
const SERIES = [
  '#1f8fb0',
  '#e0702a',
  '#9a63d6',
  '#3a9d4e',
  '#dc4a6b',
  '#4a74e8',
  '#a98a12',
  '#c257b5',
  '#8c7260',
  '#74828f',
];
const DASHES = [undefined, '6 3', '2 3', '8 3 2 3'];

export interface Stroke {
  colour: string;
  dash: string | undefined;
}

/** When the colours run out, they come again with dashes. */
export function strokeOf(index: number): Stroke {
  return {
    colour: SERIES[index % SERIES.length] ?? 'currentColor',
    dash: DASHES[Math.floor(index / SERIES.length) % DASHES.length],
  };
}

export const RAMP = ['#4a5fe0', '#1f9fb0', '#c9a11a', '#e0452f'];
const ramp = scaleLinear([0, 1 / 3, 2 / 3, 1], RAMP);

/** The colour of a place from 0 to 1. */
export const shadeOf = (place: number | null): string => (place === null ? 'var(--muted)' : ramp(place));
