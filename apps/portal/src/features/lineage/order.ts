import type { Linked } from '../pipelines/graph/layout.ts';

/** A lineage as the layout takes it: each node after those that lead to it. */
export function inOrder(nodes: { id: string }[], edges: { source: string; target: string }[]): Linked[] {
  const into = Map.groupBy(edges, ({ target }) => target);
  const seen = new Set<string>();
  const ordered: Linked[] = [];
  function visit(name: string): void {
    if (seen.has(name)) return;
    seen.add(name);
    // A job may take two inputs from one dataset.
    const needs = [...new Set(into.get(name)?.map(({ source }) => source))];
    needs.forEach(visit);
    ordered.push({ name, needs, isExitHandler: false });
  }
  for (const { id } of nodes) visit(id);
  return ordered;
}
