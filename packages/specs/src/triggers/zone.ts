/** Between moments and what a zone's clocks show. Both are milliseconds: a wall time is written as if it were UTC. */
export const DAY_MS = 86_400_000;

const formats = new Map<string, Intl.DateTimeFormat>();

function offsetAt(moment: number, timeZone: string): number {
  const key = timeZone.toLowerCase();
  const format = formats.get(key) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  formats.set(key, format);
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+):?(\d+)?/.exec(format.format(moment)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

export const wallTimeOf = (moment: number, timeZone: string): number => moment + offsetAt(moment, timeZone);
export const startOfDay = (wall: number): number => Math.floor(wall / DAY_MS) * DAY_MS;

export interface Day {
  /** None for a time that is skipped, and two for one that repeats. */
  momentsOf(wall: number): number[];
  /** The first of those, or else the first moment after the gap. */
  firstMomentOf(wall: number): number;
}

/** Reads the wall times of the day that `within` is one of. */
export function dayOf(within: number, timeZone: string): Day {
  let [early, change] = [startOfDay(within) - DAY_MS, startOfDay(within) + 2 * DAY_MS];
  const [before, after] = [offsetAt(early, timeZone), offsetAt(change, timeZone)];
  if (before === after) return { momentsOf: (wall) => [wall - before], firstMomentOf: (wall) => wall - before };
  while (change - early > 1) {
    const middle = Math.floor((early + change) / 2);
    if (offsetAt(middle, timeZone) === before) early = middle;
    else change = middle;
  }
  const momentsOf = (wall: number): number[] => [
    ...(wall - before < change ? [wall - before] : []),
    ...(wall - after >= change ? [wall - after] : []),
  ];
  return { momentsOf, firstMomentOf: (wall) => momentsOf(wall)[0] ?? change };
}

export const momentOf = (wall: number, timeZone: string): number => dayOf(wall, timeZone).firstMomentOf(wall);

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** ISO 8601, on the zone's clocks unless it has an offset. A date stands for its whole day. NaN for anything else. */
export function readMoment(text: string, timeZone: string, edge: 'start' | 'end' = 'start'): number {
  const [, date = '', time, offset] = ISO.exec(text.trim()) ?? [];
  const wall = Date.parse(`${date}T${time ?? '00:00'}Z`);
  // Date.parse takes 30 February for a day in March.
  if (Number.isNaN(wall) || !new Date(wall).toISOString().startsWith(date)) return Number.NaN;
  if (offset) return Date.parse(`${date}T${time}${offset.toUpperCase()}`);
  return !time && edge === 'end' ? momentOf(wall + DAY_MS, timeZone) - 1 : momentOf(wall, timeZone);
}

/** Without an offset it is taken as written, though the zone's clocks may skip it on that day. */
export function readWallTime(text: string, timeZone: string): number {
  const hasOffset = ISO.exec(text.trim())?.[3] !== undefined;
  return hasOffset ? wallTimeOf(readMoment(text, timeZone), timeZone) : readMoment(text, 'UTC');
}
