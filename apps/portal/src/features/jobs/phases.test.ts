import { expect, test } from 'vitest';
import { phasesOf } from './phases.ts';

const at = (seconds) => new Date(seconds * 1000).toISOString();

test('the phase that a job is in runs up to now', () => {
  expect(phasesOf({ createdAt: at(0), admittedAt: at(1), startedAt: at(5), finishedAt: null }, 10_000)).toMatchObject([
    { ms: 1000, offset: 0, share: 0.1 },
    { ms: 4000, offset: 0.1, share: 0.4 },
    { ms: 5000, offset: 0.5, share: 0.5 },
  ]);
});

test('a job that was cancelled in line only ever waited', () => {
  const phases = phasesOf({ createdAt: at(0), admittedAt: null, startedAt: null, finishedAt: at(3) }, 99_000);
  expect(phases.map(({ ms }) => ms)).toEqual([3000, undefined, undefined]);
});
