import { expect, test } from 'vitest';
import { notesOn, samplesOf, unitOf } from './series.ts';

const series = (label: string, ...points: object[]) => ({
  label,
  startedAt: new Date(0).toISOString(),
  points: points.map((point, step) => ({ step, time: 0, count: 1, nonFinite: 0, value: 1, min: 1, max: 1, ...point })),
});

test('points without steps are drawn in order, and that is said', () => {
  const stepless = series('a', { step: 0 }, { step: 0, count: 2 }, { step: 0 });
  expect(samplesOf(stepless, 'step', 1).map(({ x }) => x)).toEqual([0, 2, 3]);
  expect(notesOn([stepless], 'step', false)).toContain('Logged without steps, so drawn in order.');
});

test('time runs from the start of the run, in a unit that suits the longest', () => {
  const resumed = series('a', { time: 600_000 }, { time: 60_000 });
  expect(unitOf([series('b', {}), resumed], 'time')).toMatchObject({ title: 'Minutes', size: 60 });
  expect(samplesOf(resumed, 'time', 60).map(({ x }) => x)).toEqual([1, 10]);
});

test('what is left out is said, with the runs that it is left out of', () => {
  const all = [series('sound', {}), series('blown', { nonFinite: 1 }), series('zero', { value: 0, min: 0 })];
  expect(notesOn(all, 'step', false)).toEqual(['NaN and infinite values are left out: blown.']);
  expect(notesOn(all, 'step', true)).toContain('A log scale leaves out zero and negative values: zero.');
});
