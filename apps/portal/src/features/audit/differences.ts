export interface Difference {
  path: string;
  before: string | undefined;
  after: string | undefined;
}

function leavesOf(value: unknown, path: string[] = []): [string, string][] {
  if (value === null || value === undefined) return [];
  if (typeof value !== 'object') return [[path.join('.'), String(value)]];
  if (Array.isArray(value)) return [[path.join('.'), JSON.stringify(value)]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, [...path, key]));
}

/** The fields that differ, without the head that every manifest has. */
export function differencesOf(before: unknown, after: unknown): Difference[] {
  const [old, now] = [before, after].map(
    (side) => new Map(leavesOf((side as { spec?: unknown } | null)?.spec ?? side)),
  );
  const paths = new Set([...(old?.keys() ?? []), ...(now?.keys() ?? [])]);
  return [...paths]
    .sort()
    .map((path) => ({ path, before: old?.get(path), after: now?.get(path) }))
    .filter((row) => row.before !== row.after);
}
