import { setImmediate as nextTurn } from 'node:timers/promises';
import * as fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Batcher, type BatchOptions, type InferRequest, type RunModel, sliceRows } from './index.ts';

const POISON = -1;

function requestOf(id: string, values: number[], width = 1, outputs?: string[]): InferRequest {
  const shape = [values.length / width, width];
  return { id, outputs, inputs: [{ name: 'x', datatype: 'INT32', shape, data: Int32Array.from(values) }] };
}

/** Answers each output asked for with its input, and refuses a batch that holds the poison. */
const echo: RunModel = async ({ inputs: [input], outputs = ['y'] }) => {
  await nextTurn();
  if ((input.data as Int32Array).includes(POISON)) throw new Error(`refused ${input.data}`);
  return outputs.map((name) => ({ ...input, name }));
};

function batcherOf(options: Partial<BatchOptions>, model = echo) {
  const calls: number[] = [];
  const run: RunModel = (request) => {
    calls.push(request.inputs[0].shape[0]);
    return model(request);
  };
  return { calls, batcher: new Batcher(run, { maxSize: 8, maxWaitMs: 0, maxQueue: 100, ...options }) };
}

afterEach(() => vi.useRealTimers());

test('each caller gets exactly what it would have got alone, whoever else calls', async () => {
  const caller = fc.record({
    rows: fc.integer({ min: 1, max: 6 }),
    width: fc.integer({ min: 1, max: 2 }),
    outputs: fc.constantFrom(undefined, ['y'], ['z', 'y']),
    bad: fc.nat(5).map((draw) => draw === 0),
    late: fc.nat(3).map((draw) => draw === 0),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(caller, { maxLength: 30, size: 'max' }),
      fc.integer({ min: 1, max: 16 }),
      async (callers, maxSize) => {
        const { batcher, calls } = batcherOf({ maxSize });
        const together = [];
        const alone = [];
        for (const [index, { rows, width, outputs, bad, late }] of callers.entries()) {
          if (late) await nextTurn();
          const values = Array.from({ length: rows * width }, (_, at) => (bad && at === 0 ? POISON : index * 100 + at));
          const request = requestOf(`r${index}`, values, width, outputs);
          together.push(batcher.infer(request).catch(String));
          alone.push(echo(request).then((tensors) => ({ id: request.id, outputs: tensors }), String));
        }
        expect(await Promise.all(together)).toEqual(await Promise.all(alone));
        const oversized = callers.filter(({ rows }) => rows > maxSize);
        expect(calls.filter((rows) => rows > maxSize)).toHaveLength(oversized.length);
      },
    ),
    { seed: 1, numRuns: 150 },
  );
});

test('requests that arrive together share calls of the model', async () => {
  const { batcher, calls } = batcherOf({ maxSize: 4 });
  await Promise.all(Array.from({ length: 10 }, (_, index) => batcher.infer(requestOf('', [index]))));
  expect(calls).toEqual([4, 4, 2]);
});

test('a model that answers with the wrong number of rows gives errors, not the rows of others', async () => {
  const { batcher } = batcherOf({}, async ({ inputs: [input] }) => [sliceRows(input, 1, input.shape[0] - 1)]);
  const replies = await Promise.all([1, 2, 3].map((value) => batcher.infer(requestOf('', [value])).catch(String)));
  expect(replies).toEqual(Array(3).fill(expect.stringContaining("set the deployment's batching.maxSize to 1")));
});

test('with batching off, a model may answer with any shape', async () => {
  const { batcher } = batcherOf({ maxSize: 1 }, async ({ inputs: [input] }) => [sliceRows(input, 0, 1)]);
  expect((await batcher.infer(requestOf('', [1, 2, 3]))).outputs[0].shape).toEqual([1, 1]);
});

test('only a batch that has company and room waits for the window', async () => {
  vi.useFakeTimers();
  const { batcher, calls } = batcherOf({ maxSize: 3, maxWaitMs: 400 }, async ({ inputs }) => inputs);
  const send = async (count: number) => {
    for (let index = 0; index < count; index++) void batcher.infer(requestOf('', [index]));
    await vi.advanceTimersByTimeAsync(5);
  };
  await send(1);
  expect(calls).toEqual([1]);
  await send(2);
  expect(calls).toEqual([1]);
  await send(3);
  expect(calls).toEqual([1, 3]);
  await vi.advanceTimersByTimeAsync(400);
  expect(calls).toEqual([1, 3, 2]);
});

test('a full queue refuses more, and takes them again once it has drained', async () => {
  const { batcher } = batcherOf({ maxQueue: 2 });
  const [first, second, third] = [1, 2, 3].map((value) => batcher.infer(requestOf('', [value])));
  await expect(third).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await Promise.all([first, second]);
  expect((await batcher.infer(requestOf('again', [4]))).id).toBe('again');
});

test('a model that mixes rows is found out before a wrong answer is given, even if copies hid it at first', async () => {
  const centre: RunModel = async ({ inputs: [input] }) => {
    const mean = input.data.reduce((sum, value) => sum + value) / input.data.length;
    return [{ ...input, data: input.data.map((value) => value - mean) }];
  };
  const onMixing = vi.fn();
  const { batcher, calls } = batcherOf({ checks: 2, onMixing }, centre);
  const ask = (...rows: number[][]) =>
    Promise.all(rows.map(async (values) => [...(await batcher.infer(requestOf('', values))).outputs[0].data]));
  const centred = [
    [-1, 1],
    [-1, 1],
  ];
  for (const _ of [1, 2, 3]) expect(await ask([0, 2], [0, 2])).toEqual(centred);
  expect(calls.splice(0)).toEqual([2, 2, 4, 2, 2, 4, 4]);
  for (const _ of [1, 2]) expect(await ask([0, 2], [10, 12])).toEqual(centred);
  expect(calls).toEqual([2, 2, 4, 2, 2]);
  expect(onMixing).toHaveBeenCalledOnce();
});

test('a row-wise model is trusted after its checks', async () => {
  const { batcher, calls } = batcherOf({ checks: 1 });
  for (const _ of [1, 2]) await Promise.all([1, 2, 3].map((value) => batcher.infer(requestOf('', [value]))));
  expect(calls).toEqual([1, 1, 1, 3, 3]);
});
