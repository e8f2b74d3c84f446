import { expect, test } from 'vitest';
import { treeLines } from './tree.ts';

test('what two branches share is drawn once', () => {
  const graph = { data: ['left', 'right'], left: ['pick'], right: ['pick'], pick: ['model'] };
  const branchesOf = (id) => (graph[id] ?? []).map((next) => ({ id: next }));
  expect(treeLines('data', branchesOf, ({ id }) => id)).toEqual([
    '├─ left',
    '│  └─ pick',
    '│     └─ model',
    '└─ right',
    '   └─ pick (see above)',
  ]);
});
