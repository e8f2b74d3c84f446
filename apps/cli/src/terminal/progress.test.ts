import { expect, test, vi } from 'vitest';
import { progressLine, withProgress } from './progress.ts';

const half = { done: 2 ** 29, total: 2 ** 30 };

test('the line tells share, rate and time left, and never wraps', () => {
  expect(progressLine('Uploading', half, 2 ** 23, 67)).toBe('Uploading █████░░░░░ 50% of 1GiB, 8MiB/s, 1m4s left');
  expect(progressLine('Uploading', half, 0, 16)).toBe('Uploading 50% o');
  expect(progressLine('Uploading', { done: 0, total: 0 }, 0, 40)).toBe('Uploading 0% of 0B');
});

test.each([true, false])('a bar is drawn, and cleared after a failure, only on a terminal: %s', async (isTTY) => {
  vi.useFakeTimers();
  vi.stubEnv('TERM', 'xterm');
  const written = [];
  async function work(onProgress) {
    onProgress(half);
    vi.advanceTimersByTime(100);
    throw new Error('cut');
  }
  await expect(withProgress('Up', work, { isTTY, write: (text) => written.push(text) })).rejects.toThrow('cut');
  expect(written).toEqual(isTTY ? [expect.stringContaining('50% of 1GiB'), '\r\x1b[K'] : []);
  vi.useRealTimers();
  vi.unstubAllEnvs();
});
