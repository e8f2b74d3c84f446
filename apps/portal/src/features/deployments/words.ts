export const formatAmount = (amount: number): string =>
  amount.toLocaleString('en', amount < 100 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 });

export function formatMilliseconds(milliseconds: number | null): string {
  if (milliseconds === null) return '–';
  return milliseconds < 1000 ? `${formatAmount(milliseconds)} ms` : `${formatAmount(milliseconds / 1000)} s`;
}

/** Never 0% for some, nor 100% for all but some. */
export function formatShare(part: number, whole: number): string {
  if (whole === 0) return '–';
  const percent = Number(((100 * part) / whole).toFixed(1));
  if (percent === 0 && part > 0) return '<0.1%';
  return percent === 100 && part < whole ? '>99.9%' : `${percent}%`;
}
