import { expect, test } from 'vitest';
import { PHASES, placeIn, spansOf, ticksOf, timeIn } from './spans.ts';

const at = (seconds?: number) => (seconds === undefined ? null : new Date(seconds * 1000).toISOString());
const attempt = (admitted: number, started?: number, finished?: number) => ({
  admittedAt: at(admitted),
  startedAt: at(started),
  finishedAt: at(finished),
});
const step = (more: object) => ({
  kind: 'COMMAND',
  state: 'RUNNING',
  fansOut: false,
  startedAt: at(0),
  finishedAt: null,
  workload: null,
  ...more,
});
const seconds = (more: object) =>
  PHASES.map((phase) => timeIn(spansOf(step(more), 100_000), phase)).map((ms) => ms && ms / 1000);

test.each([
  ['in the queue', { state: 'WAITING', workload: { attempts: [] } }, [100, undefined, undefined]],
  ['that starts', { workload: { attempts: [attempt(10)] } }, [10, 90, undefined]],
  [
    'that never got to run',
    { state: 'FAILED', finishedAt: at(16), workload: { attempts: [attempt(10, undefined, 15)] } },
    [10, 5, undefined],
  ],
  ['before its retry', { state: 'WAITING', workload: { attempts: [attempt(1, 3, 10)] } }, [91, 2, 7]],
  [
    'that was retried',
    { state: 'SUCCEEDED', finishedAt: at(31), workload: { attempts: [attempt(1, 3, 10), attempt(20, 21, 30)] } },
    [11, 3, 16],
  ],
  ['that asks for approval', { kind: 'APPROVAL' }, [100, undefined, undefined]],
  ['that fans out', { fansOut: true, finishedAt: at(40) }, [undefined, undefined, 40]],
  ['that was reused', { startedAt: null, finishedAt: at(1) }, [undefined, undefined, undefined]],
])('the phases of a step %s', (_, more, expected) => {
  expect(seconds(more)).toEqual(expected);
});

test("a span stays on the axis although the browser's clock is behind", () => {
  expect(placeIn({ from: 0, to: 100 }, { from: 75, to: 120 })).toEqual({ offset: 0.75, share: 0.25 });
  expect(spansOf(step({ startedAt: at(5) }), 0)).toEqual([{ phase: 'Running', from: 5000, to: 5000 }]);
});

test('ticks are round and few, for a moment and for a month', () => {
  expect(ticksOf(0, 5)).toEqual([0]);
  expect(ticksOf(47_000, 5)).toEqual([0, 10_000, 20_000, 30_000, 40_000]);
  expect(ticksOf(30 * 86_400_000, 4).map((ms) => ms / 86_400_000)).toEqual([0, 8, 16, 24]);
});
