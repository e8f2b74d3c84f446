type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** As a JSON merge patch: what is left out stays, and null removes. */
export function merged(base: unknown, patch: unknown): unknown {
  if (!isFields(patch)) return patch;
  const result = new Map(Object.entries(isFields(base) ? base : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) result.delete(key);
    else if (value !== undefined) result.set(key, merged(result.get(key), value));
  }
  return Object.fromEntries(result);
}

/** Nests values that are given by path, such as `replicas.min`. Those that are undefined are left out. */
export function nested(values: [path: string, value: unknown][]): Fields {
  const root: Fields = {};
  for (const [path, value] of values.filter(([, given]) => given !== undefined)) {
    const keys = path.split('.');
    let parent = root;
    for (const key of keys.slice(0, -1)) {
      parent[key] ??= {};
      parent = parent[key] as Fields;
    }
    parent[keys.at(-1) ?? ''] = value;
  }
  return root;
}

export function valueAt(fields: unknown, path: string): unknown {
  return path.split('.').reduce((value, key) => (value as Fields | null | undefined)?.[key], fields);
}

/** The patch that makes `after` of `before`, and leaves all else alone. */
export function patchBetween(before: Fields, after: Fields): Fields {
  const changed = Object.keys({ ...before, ...after }).filter(
    (key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]),
  );
  return Object.fromEntries(
    changed.map((key) => {
      const [old, value = null] = [before[key], after[key]];
      return [key, isFields(old) && isFields(value) ? patchBetween(old, value) : value];
    }),
  );
}
