/** Ways through a graph: along its lines, and by keyboard. */
import type { Layout, Linked, PlacedStep } from './layout.ts';

/** A step with all that it waits for and all that waits for it. */
export function lineageOf(steps: Linked[], name: string): Set<string> {
  const [before, after] = [new Set([name]), new Set([name])];
  for (const step of steps.toReversed()) if (before.has(step.name)) for (const need of step.needs) before.add(need);
  for (const step of steps) if (step.needs.some((need) => after.has(need))) after.add(step.name);
  return new Set([...before, ...after]);
}

/** Where a key leads. Sideways it follows a line if there is one, and else goes to the next column. */
export function stepAfterKey({ steps, edges }: Layout, name: string, key: string): string | undefined {
  const here = steps.get(name);
  if (!here) return undefined;
  const all = [...steps.values()];
  const distance = ({ x, y }: PlacedStep): number => Math.abs(x - here.x) + Math.abs(y - here.y);
  const nearest = (some: PlacedStep[]): string | undefined =>
    some.toSorted((a, b) => distance(a) - distance(b))[0]?.name;
  const inColumn = (column: number): PlacedStep[] => all.filter((step) => step.column === column);
  const linked = (near: 'from' | 'to', far: 'from' | 'to'): PlacedStep[] =>
    edges.flatMap((edge) => (edge[near] === name && steps.get(edge[far])) || []);
  switch (key) {
    case 'ArrowLeft':
      return nearest(linked('to', 'from')) ?? nearest(inColumn(here.column - 1));
    case 'ArrowRight':
      return nearest(linked('from', 'to')) ?? nearest(inColumn(here.column + 1));
    case 'ArrowUp':
      return nearest(inColumn(here.column).filter(({ y }) => y < here.y));
    case 'ArrowDown':
      return nearest(inColumn(here.column).filter(({ y }) => y > here.y));
    case 'Home':
      return nearest(inColumn(0));
    case 'End':
      return nearest(inColumn(Math.max(...all.map(({ column }) => column))));
    default:
      return undefined;
  }
}
