import { countIn, type FiringState, type Progress } from '../words.ts';

/** A day shows the first of these that any of its slots is in. */
export const byUrgency = ['FAILED', 'RUNNING', 'PENDING', 'CANCELLED', 'SKIPPED', 'SUCCEEDED'] as const;

export const stateOfDay = (progress: Progress): FiringState =>
  byUrgency.find((state) => countIn(progress, state) > 0) ?? 'PENDING';

export interface Month {
  name: string;
  /** How many days of its first week, from Monday on, belong to the month before. */
  offset: number;
  dates: string[];
}

const DAY_MS = 86_400_000;
const dateOf = (time: number): string => new Date(time).toISOString().slice(0, 10);

export const dateInWords = (date: string): string =>
  new Date(date).toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

/** The months that have any of the rising `dates`, each with all of its days. */
export function monthsOf(dates: string[]): Month[] {
  return [...new Set(dates.map((date) => date.slice(0, 7)))].map((month) => {
    const first = new Date(`${month}-01`);
    return {
      name: first.toLocaleString('en', { month: 'long', timeZone: 'UTC' }),
      offset: (first.getUTCDay() + 6) % 7,
      dates: Array.from({ length: 31 }, (_, day) => dateOf(first.getTime() + day * DAY_MS)).filter((date) =>
        date.startsWith(month),
      ),
    };
  });
}

const strides: Partial<Record<string, number>> = {
  ArrowRight: 1,
  ArrowLeft: -1,
  ArrowDown: 7,
  ArrowUp: -7,
  PageDown: 28,
  PageUp: -28,
};

/** Where a key leads among the rising `dates`. It passes over days without slots, and stops at the ends. */
export function dateAfterKey(dates: string[], from: string, key: string): string | undefined {
  if (key === 'Home' || key === 'End') return dates.at(key === 'Home' ? 0 : -1);
  const stride = strides[key];
  if (!stride) return undefined;
  const aim = dateOf(Date.parse(from) + stride * DAY_MS);
  return (stride > 0 ? dates.find((date) => date >= aim) : dates.findLast((date) => date <= aim)) ?? from;
}
