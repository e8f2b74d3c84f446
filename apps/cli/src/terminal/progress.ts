import type { OnProgress, Progress } from '@slipway/client';
import { formatBytes, formatSeconds } from '@slipway/specs';

const REDRAW_MS = 100;
const WIDEST_BAR = 30;
const CLEAR_LINE = '\r\x1b[K';

/** One line that fits `columns`. `rate` is in bytes a second. */
export function progressLine(label: string, { done, total }: Progress, rate: number, columns: number): string {
  const share = total > 0 ? Math.min(done / total, 1) : 0;
  const pace =
    rate > 0 && share < 1 ? `, ${formatBytes(Math.round(rate))}B/s, ${formatSeconds((total - done) / rate)} left` : '';
  const figures = `${Math.floor(share * 100)}% of ${formatBytes(total)}B${pace}`;
  // With room for the longest figures, so that the bar keeps its width.
  const width = Math.min(WIDEST_BAR, columns - label.length - 48);
  const bar = width >= 5 ? `${'█'.repeat(Math.floor(share * width)).padEnd(width, '░')} ` : '';
  return `${label} ${bar}${figures}`.slice(0, columns - 1);
}

/** Shows a bar while `work` reports its progress, and only on a terminal. It leaves nothing behind. */
export async function withProgress<T>(
  label: string,
  work: (onProgress: OnProgress) => Promise<T>,
  stream: NodeJS.WriteStream = process.stderr,
): Promise<T> {
  if (!stream.isTTY || process.env.TERM === 'dumb') return work(() => {});
  let latest: Progress | undefined;
  // The first bytes that are reported may be those of an earlier try, so the rate is measured from there.
  let first: { done: number; at: number } | undefined;
  const timer = setInterval(() => {
    if (!latest) return;
    const rate = first ? ((latest.done - first.done) * 1000) / (performance.now() - first.at) : 0;
    // The cursor goes back, so that a message that is printed meanwhile starts on the left.
    stream.write(`${CLEAR_LINE}${progressLine(label, latest, rate, stream.columns || 80)}\r`);
  }, REDRAW_MS);
  try {
    return await work((progress) => {
      latest = progress;
      if (progress.done > 0) first ??= { done: progress.done, at: performance.now() };
    });
  } finally {
    clearInterval(timer);
    stream.write(CLEAR_LINE);
  }
}
