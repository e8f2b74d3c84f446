import type { Maybe } from '@slipway/core/paging';
import { badInput, quote } from '@slipway/specs';

/** GraphQL clients send null for what they leave out; manifests, whose rules apply, do not. */
export function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object' || value === null) return value;
  const given = Object.entries(value).filter(([, inner]) => inner != null);
  return Object.fromEntries(given.map(([key, inner]) => [key, withoutNulls(inner)]));
}

/** GraphQL has no maps, so they arrive as lists, in which a name could come twice. */
export function toRecord<Item>(
  field: string,
  items: Maybe<Item[]>,
  entryOf: (item: Item) => [string, unknown],
): Record<string, unknown> {
  const record = new Map<string, unknown>();
  for (const [name, value] of (items ?? []).map(entryOf)) {
    if (record.has(name)) throw badInput(`${field}.${name}`, `${quote(name)} is given twice. Keep one.`);
    record.set(name, value);
  }
  return Object.fromEntries(record);
}
