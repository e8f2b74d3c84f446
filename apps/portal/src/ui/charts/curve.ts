/** From logged points to what a line chart draws. */
import type { Range } from './scale.ts';

export interface Sample {
  x: number;
  /** Null leaves a gap. */
  value: number | null;
  min: number | null;
  max: number | null;
}

export interface DrawnSample extends Sample {
  smoothed: number | null;
}

/**
 * A moving average in which each earlier value counts `weight` times as much as the next. It is the average of what
 * came so far, so its start is not pulled towards zero. Gaps stay gaps.
 */
export function smooth(values: (number | null)[], weight: number): (number | null)[] {
  let [mean, total] = [0, 0];
  return values.map((value) => {
    if (value === null) return null;
    total = total * weight + 1;
    mean = mean * (1 - 1 / total) + value / total;
    return mean;
  });
}

/** What a log scale has no place for becomes a gap before smoothing, so that it cannot bend the line unseen. */
export function toDrawn(samples: Sample[], weight: number, isLog: boolean): DrawnSample[] {
  const kept = (value: number | null): number | null => (isLog && value !== null && value <= 0 ? null : value);
  const values = samples.map(({ value }) => kept(value));
  const smoothed = smooth(values, weight);
  return samples.map(({ x, min, max }, index) => {
    const value = values[index] ?? null;
    return { x, value, smoothed: smoothed[index] ?? null, min: kept(min) ?? value, max: value === null ? null : max };
  });
}

/** With one more on each side, so that a line runs to the edge. */
export function within<Point extends Sample>(samples: Point[], [from, to]: Range): Point[] {
  return samples.filter(({ x }, index) => (samples[index + 1]?.x ?? x) >= from && (samples[index - 1]?.x ?? x) <= to);
}

/** Of two that are as near, the later. */
export function nearest<Point>(points: Point[], distance: (point: Point) => number): Point | undefined {
  return points.reduce<Point | undefined>(
    (best, point) => (best === undefined || distance(point) <= distance(best) ? point : best),
    undefined,
  );
}

/** Those that a line does not show, having no neighbour to join. */
export function loneIn(samples: DrawnSample[]): DrawnSample[] {
  const isGap = (index: number): boolean => (samples[index]?.value ?? null) === null;
  return samples.filter((_, index) => !isGap(index) && isGap(index - 1) && isGap(index + 1));
}
