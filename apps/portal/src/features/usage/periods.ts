/** The month `back` months before the one that it is now in `timeZone`, like `2026-01`. */
export function monthBefore(back: number, timeZone: string, now = new Date()): string {
  const [month, year] = now.toLocaleDateString('en', { timeZone, year: 'numeric', month: 'numeric' }).split('/');
  return new Date(Date.UTC(Number(year), Number(month) - 1 - back)).toISOString().slice(0, 7);
}

export function monthName(month: string): string {
  return new Date(month).toLocaleDateString('en', { timeZone: 'UTC', month: 'long', year: 'numeric' });
}

/** The days of one month, or the months of several, so that a chart also shows those without use. */
export function periodsOf(from: string, to: string): string[] {
  const periods = new Set<string>();
  for (const day = new Date(from); day.toISOString().slice(0, 7) <= to; day.setUTCDate(day.getUTCDate() + 1)) {
    periods.add(day.toISOString().slice(0, from === to ? 10 : 7));
  }
  return [...periods];
}

const MOST_SERIES = 6;

/** The largest few each get a series, and the rest share one. */
export function toStacks(periods: string[], amounts: { period: string; name: string; amount: number }[]) {
  const totals = new Map<string, number>();
  for (const { name, amount } of amounts) totals.set(name, (totals.get(name) ?? 0) + amount);
  const ranked = [...totals]
    .filter(([, total]) => total > 0)
    .sort(([, left], [, right]) => right - left)
    .map(([name]) => name);
  const series = ranked.length > MOST_SERIES + 1 ? [...ranked.slice(0, MOST_SERIES), 'All others'] : ranked;
  const seriesOf = (name: string): number => Math.min(ranked.indexOf(name), series.length - 1);
  const points = periods.map((period) => {
    const within = amounts.filter((entry) => entry.period === period);
    const values = series.map((_, index) =>
      within.reduce((sum, { name, amount }) => sum + (seriesOf(name) === index ? amount : 0), 0),
    );
    return { x: period.length > 7 ? Number(period.slice(8)) : period, values };
  });
  return { series, points };
}
