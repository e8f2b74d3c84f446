import { exitReportSchema } from '@slipway/specs';
import { expect, test } from 'vitest';
import { encodeExitReport } from './exit-report.ts';

test.each(['x', '😀', '\u0001'])('a long message of %j fits 4 KiB and keeps both its ends', (filler) => {
  const message = `The server failed. ${filler.repeat(50_000)} KeyError: 3`;
  const json = encodeExitReport({ reason: 'EXIT_CODE', exitCode: 1, message, finishedAt: new Date().toISOString() });
  const kept = exitReportSchema.parse(JSON.parse(json)).message;
  expect(Buffer.byteLength(json)).toBeLessThanOrEqual(4096);
  expect(kept).toMatch(/^The server failed\..* … .*KeyError: 3$/);
  expect(kept.isWellFormed()).toBe(true);
});
