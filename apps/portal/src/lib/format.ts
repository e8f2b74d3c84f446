const relative = new Intl.RelativeTimeFormat('en', { numeric: 'always' });
const spans = [
  ['year', 365 * 86_400],
  ['month', 30 * 86_400],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

export function formatRelative(time: number, now: number): string {
  const seconds = (time - now) / 1000;
  const span = spans.find(([, size]) => Math.abs(seconds) >= size);
  if (!span) return 'just now';
  return relative.format(Math.round(seconds / span[1]), span[0]);
}

export function formatDuration(milliseconds: number): string {
  const total = Math.floor(Math.max(milliseconds, 0) / 1000);
  if (total < 10) return `${(Math.floor(Math.max(milliseconds, 0) / 100) / 10).toFixed(1)}s`;
  if (total < 60) return `${total}s`;
  if (total < 3600) return `${Math.floor(total / 60)}m ${total % 60}s`;
  if (total < 86_400) return `${Math.floor(total / 3600)}h ${Math.floor((total % 3600) / 60)}m`;
  return `${Math.floor(total / 86_400)}d ${Math.floor((total % 86_400) / 3600)}h`;
}

export function formatSize(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

export function formatResources({ cpu, memory, gpu }: { cpu: number; memory: number; gpu: number }): string {
  return [`${cpu} CPU`, formatSize(memory), ...(gpu > 0 ? [`${gpu} GPU`] : [])].join(' · ');
}

/** `OUT_OF_MEMORY` or `OutOfMemory` as "Out of memory". */
export function humanize(code: string): string {
  const words = code
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The nearest valid resource name to free text, to prefill a form with. */
export function toName(text: string): string {
  return text
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 63)
    .replace(/^-|-$/g, '');
}

/** As a manifest spells it: `1h30m`. */
export function formatTimeout(seconds: number): string {
  const parts = { h: Math.floor(seconds / 3600), m: Math.floor((seconds % 3600) / 60), s: seconds % 60 };
  return (
    Object.entries(parts)
      .map(([unit, amount]) => (amount > 0 ? amount + unit : ''))
      .join('') || '0'
  );
}

/** A list that was typed with commas or spaces. */
export function splitWords(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

/** Three significant digits for a small amount, and whole hours for a large one. */
export function formatHours(hours: number): string {
  return hours.toLocaleString('en', hours < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
}

export function formatMoney(amount: number, currency: string): string {
  const digits = amount > 0 && amount < 0.01 && { maximumSignificantDigits: 2 };
  return amount.toLocaleString('en', { style: 'currency', currency, ...digits });
}
