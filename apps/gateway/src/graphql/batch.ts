import { SlipwayError } from '@slipway/specs';
import DataLoader from 'dataloader';

type Find<Row> = (keys: { in: string[] }) => Promise<Row[]>;
type Load<Value> = (key: string) => Promise<Value>;

/** Batches and never caches: mutations and subscriptions must see what has changed since the last read. */
export function batched<Value>(find: (keys: string[]) => Promise<(key: string) => Value | Error>): Load<Value> {
  const loader = new DataLoader<string, Value>(async (keys) => keys.map(await find([...new Set(keys)])), {
    cache: false,
    maxBatchSize: 5000,
  });
  return (key) => loader.load(key);
}

export function many<Row>(keyOf: (row: Row) => string | null, find: Find<Row>): Load<Row[]> {
  return batched(async (keys) => {
    const groups = Map.groupBy(await find({ in: keys }), keyOf);
    return (key) => groups.get(key) ?? [];
  });
}

export function by<Row extends Record<Key, string | null>, Key extends string>(key: Key, find: Find<Row>): Load<Row[]> {
  return many((row) => row[key], find);
}

export function only<Row>(load: Load<Row[]>): Load<Row> {
  return async (key) => {
    const [row] = await load(key);
    if (!row) throw new SlipwayError('NOT_FOUND', 'Something in this answer was deleted just now. Ask again.');
    return row;
  };
}

export function byId<Row extends { id: string }>(find: Find<Row>): Load<Row> {
  return only(by('id', find));
}

export function counts(find: Find<{ id: string; count: number }>): Load<number> {
  const load = by('id', find);
  return async (key) => (await load(key))[0]?.count ?? 0;
}
