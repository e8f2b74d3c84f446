import { expect, test } from 'vitest';
import { inOrder } from './order.ts';

test('each node comes after its sources, and two inputs from one make one line', () => {
  const nodes = ['model', 'job', 'data'].map((id) => ({ id }));
  const input = { source: 'data', target: 'job' };
  const ordered = inOrder(nodes, [{ source: 'job', target: 'model' }, input, input]);
  expect(ordered.map(({ name, needs }) => [name, ...needs])).toEqual([['data'], ['job', 'data'], ['model', 'job']]);
});
