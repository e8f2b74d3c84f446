/** From the API's points to a chart's samples, and what the reader must be told about them. */
import type { Sample } from '@/ui/charts/curve.ts';
import { count } from '../../../lib/format.ts';

export interface Point extends Omit<Sample, 'x'> {
  step: number;
  time: number;
  count: number;
  nonFinite: number;
}

export interface Series {
  label: string;
  startedAt: string;
  points: Point[];
}

export type Across = 'step' | 'time';

const MAX_NAMED = 3;
const UNITS = [
  { title: 'Hours', size: 3600, from: 3 * 3600 },
  { title: 'Minutes', size: 60, from: 300 },
];

const secondsTo = ({ time }: Point, { startedAt }: Series): number => (time - Date.parse(startedAt)) / 1000;

/** `log_metric` without a step logs every point at step 0. */
const isStepless = ({ points }: Series): boolean => points.length > 1 && points[0]?.step === points.at(-1)?.step;

/** The unit of the axis across. Its size is in steps or seconds. */
export function unitOf(all: Series[], across: Across): { title: string; size: number } {
  if (across === 'step') return { title: 'Step', size: 1 };
  const isLong = (from: number): boolean => all.some((each) => each.points.some((at) => secondsTo(at, each) >= from));
  return UNITS.find(({ from }) => isLong(from)) ?? { title: 'Seconds', size: 1 };
}

export function samplesOf(series: Series, across: Across, unit: number): Sample[] {
  let logged = 0;
  return series.points
    .map((point) => {
      logged += point.count;
      const step = isStepless(series) ? logged - 1 : point.step;
      return { ...point, x: across === 'time' ? secondsTo(point, series) / unit : step };
    })
    .sort((left, right) => left.x - right.x);
}

export function notesOn(all: Series[], across: Across, isLog: boolean): string[] {
  function about(isSo: (series: Series) => boolean, words: string): string[] {
    const labels = all.filter(isSo).map(({ label }) => label);
    const others = labels.length > MAX_NAMED ? ` and ${count(labels.length - MAX_NAMED, 'other')}` : '';
    if (labels.length === 0) return [];
    return [all.length === 1 ? `${words}.` : `${words}: ${labels.slice(0, MAX_NAMED).join(', ')}${others}.`];
  }
  const some = (isSo: (point: Point) => boolean) => (series: Series) => series.points.some(isSo);
  return [
    ...about(
      some(({ nonFinite }) => nonFinite > 0),
      'NaN and infinite values are left out',
    ),
    ...about(
      some(({ min }) => isLog && min !== null && min <= 0),
      'A log scale leaves out zero and negative values',
    ),
    ...about((series) => across === 'step' && isStepless(series), 'Logged without steps, so drawn in order'),
    ...about(
      some((point) => point.count > 1),
      'Downsampled to means, in a band from the lowest value to the highest',
    ),
  ];
}
