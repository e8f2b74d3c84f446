/** Lists and ranges in the address. What was mangled by hand counts as not given. */
import type { Range } from '@/ui/charts/scale.ts';

/** An empty list is a lone comma, which tells it from no choice at all. */
export const formatList = (items: string[]): string =>
  items.map((item) => item.replaceAll('%', '%25').replaceAll(',', '%2C')).join() || ',';

export function parseList(text: string | null): string[] | undefined {
  if (!text) return undefined;
  const items = text.split(',').filter(Boolean);
  return [...new Set(items.map((item) => item.replaceAll('%2C', ',').replaceAll('%25', '%')))];
}

export const formatRange = (range: Range | undefined): string | undefined => range?.join('~');

export function parseRange(text: string | null): Range | undefined {
  const [from = Number.NaN, to = Number.NaN] = text?.split('~').map(Number.parseFloat) ?? [];
  return Number.isFinite(from) && Number.isFinite(to) && from <= to ? [from, to] : undefined;
}
