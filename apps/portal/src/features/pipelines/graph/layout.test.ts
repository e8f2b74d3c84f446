import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { layOut, NODE, overlaps } from './layout.ts';
import { lineageOf, stepAfterKey } from './walk.ts';

const step = (name: string, ...needs: string[]) => ({ name, needs, isExitHandler: false });
const diamond = [step('a'), step('b', 'a'), step('c', 'a'), step('d', 'b', 'c')];

const graphs = (minLength: number, maxLength: number) =>
  fc
    .tuple(fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength, maxLength, size: 'max' }), fc.nat(2))
    .map(([picks, handlers]) =>
      picks.map((needs, index) => ({
        ...step(`s${index}`, ...new Set(index ? needs.map((pick) => `s${pick % index}`) : [])),
        isExitHandler: index > 0 && index >= picks.length - handlers,
      })),
    );

test.each([
  ['small', graphs(1, 14), 40],
  ['large', graphs(300, 320), 3],
])('in a %s graph no steps overlap, lines run left to right, and keys reach every step', async (_, graph, numRuns) => {
  const property = fc.property(graph, (steps) => {
    const layout = layOut(steps);
    const placed = steps.map(({ name }) => layout.steps.get(name));
    expect(placed.filter((a) => placed.some((b) => a !== b && overlaps(a, b)))).toEqual([]);
    const isOutside = ({ x, y, width, height }) =>
      x < 0 || y < 0 || x + width > layout.width || y + height > layout.height;
    expect([...placed, ...layout.edges].filter(isOutside)).toEqual([]);
    expect(layout.edges.filter(({ width }) => width > 0)).toHaveLength(steps.flatMap(({ needs }) => needs).length);

    const reached = new Set(['s0']);
    for (const name of reached)
      for (const key of ['ArrowLeft', 'ArrowRight', 'ArrowUp', 'ArrowDown'])
        reached.add(stepAfterKey(layout, name, key) ?? name);
    expect(reached.size).toBe(steps.length);
  });
  await fc.assert(property, { seed: 5, numRuns });
});

test('a line that skips a column goes around the step in it', () => {
  const { steps, edges } = layOut([step('a'), step('constructor', 'a'), step('c', 'a', 'constructor')]);
  const between = steps.get('constructor');
  const [, y, x] = /(\S+)H(\d+)/.exec(edges.find(({ from, to }) => from === 'a' && to === 'c').path).map(Number);
  expect(x).toBe(between.x + NODE.width);
  expect(y < between.y || y > between.y + NODE.height).toBe(true);
});

test('exit handlers come after the other steps, with no line of their own', () => {
  const { steps, edges } = layOut([{ ...step('notify'), isExitHandler: true }, ...diamond]);
  expect(steps.get('notify').column).toBe(3);
  expect(edges).toHaveLength(4);
});

test('the longest chain and the widest layer that a pipeline may have are laid out', () => {
  const names = Array.from({ length: 5000 }, (_, index) => `s${index}`);
  const chain = layOut(names.map((name, index) => step(name, ...names.slice(Math.max(index - 1, 0), index))));
  expect(stepAfterKey(chain, 's0', 'End')).toBe('s4999');
  const layer = layOut(names.map((name, index) => (index ? step(name, 's0') : step(name))));
  expect(stepAfterKey(layer, 's4998', 'ArrowDown')).toBe('s4999');
  expect(stepAfterKey(layer, 's4999', 'ArrowLeft')).toBe('s0');
});

test("a step's lineage leaves out its siblings", () => {
  expect([...lineageOf(diamond, 'b')].sort()).toEqual(['a', 'b', 'd']);
});
