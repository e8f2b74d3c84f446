import { scaleLinear, scaleLog } from 'd3-scale';

export type Range = [from: number, to: number];

export interface Scale {
  domain: Range;
  /** From 0 at the domain's start to 1 at its end. */
  at: (value: number) => number;
  valueAt: (place: number) => number;
  ticks: number[];
}

/** A loss that has blown up is drawn at this size, beyond which a domain's width overflows. */
const LARGEST = 1e300;

export function extentOf(values: Iterable<number>): Range | undefined {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return low <= high ? [low, high] : undefined;
}

/** Values too close together to tell apart get room around them. */
function widened([low, high]: Range, isLog: boolean): Range {
  if (high - low > Math.max(Math.abs(high) * 1e-12, isLog ? 0 : 1 / LARGEST)) return [low, high];
  if (isLog) return [low / 2, high * 2];
  const room = Math.abs(high) > 1 / LARGEST ? Math.abs(high) / 10 : 1;
  return [low - room, high + room];
}

/** d3 gives nine ticks for each power of ten, which crowd together as soon as there are two. */
function thinned(ticks: number[], wanted: number): number[] {
  const leadingWith = (digits: string): number[] =>
    ticks.filter((tick) => digits.includes(tick.toExponential()[0] ?? ''));
  return [ticks, leadingWith('125')].find(({ length }) => length <= wanted + 3) ?? leadingWith('1');
}

interface ScaleOptions {
  /** Every value must then be above zero. */
  isLog?: boolean;
  tickCount?: number;
  /** Ends at the values themselves, and not at round numbers. */
  isTight?: boolean;
}

export function scaleOf(values: Iterable<number>, { isLog = false, tickCount = 5, isTight }: ScaleOptions = {}): Scale {
  const bound = (value: number): number => Math.min(Math.max(value, isLog ? 1 / LARGEST : -LARGEST), LARGEST);
  const [low, high] = extentOf(values) ?? [1, 10];
  const domain = widened([bound(low), bound(high)], isLog);
  const scale = isLog ? scaleLog(domain, [0, 1]) : scaleLinear(domain, [0, 1]);
  if (!isTight && !isLog) scale.nice(tickCount);
  const ticks = scale.ticks(tickCount);
  return {
    domain: scale.domain() as Range,
    at: (value) => scale(bound(value)),
    valueAt: (place) => scale.invert(place),
    ticks: isLog ? thinned(ticks, tickCount) : ticks,
  };
}

/** A number short enough for a cell or a legend. Whole numbers keep all their digits. */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || (Number.isInteger(value) && size < 1e7)) return String(value);
  if (size < 1e-4 || size >= 1e7) return value.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e');
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** With as few digits as tell them apart. */
export function labelsOf(ticks: number[]): string[] {
  for (let digits = 4; ; digits++) {
    const labels = ticks.map((tick) => formatNumber(tick, digits));
    if (new Set(labels).size === labels.length || digits === 15) return labels;
  }
}
