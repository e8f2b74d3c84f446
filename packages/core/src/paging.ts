import { badInput } from '@slipway/specs';

export type Maybe<T> = T | null | undefined;
export type Direction = 'asc' | 'desc';

export interface PageRequest {
  first?: Maybe<number>;
  after?: Maybe<string>;
  last?: Maybe<number>;
  before?: Maybe<string>;
}

export interface ListRequest<Field extends string = 'createdAt' | 'name'> extends PageRequest {
  search?: Maybe<string>;
  sort?: Maybe<{ field: Field; direction: Direction }>;
}

export interface Page<Row> {
  edges: { cursor: string; node: Row }[];
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string | null; endCursor: string | null };
  /** Counting costs a scan, so it happens only when asked for. */
  count(): Promise<number>;
}

/** The columns to sort by. Together they must be unique. */
export type Order = [column: string, direction: Direction][];

type Key = string | number | boolean | bigint | Date;

export interface Source<Row> {
  order: Order;
  find(window: { where: object; orderBy: Record<string, Direction>[]; take: number }): Promise<Row[]>;
  count(): Promise<number>;
}

const DEFAULT_PAGE_SIZE = 50;
export const MAX_PAGE_SIZE = 200;

const decoders: Record<string, (text: string) => Key | undefined> = {
  string: (text) => (text.includes('\0') ? undefined : text),
  number: (text) => (/^-?\d{1,9}$/.test(text) ? Number(text) : undefined),
  bigint: (text) => (/^\d{1,18}$/.test(text) ? BigInt(text) : undefined),
  boolean: (text) => text === 'true',
  object: (text) => (/^\d{1,14}$/.test(text) ? new Date(Number(text)) : undefined),
};

function encodeCursor(order: Order, row: object): string {
  const parts = order.map(([column]) => {
    const key = (row as Record<string, Key>)[column];
    return [column, typeof key, String(key instanceof Date ? key.getTime() : key)];
  });
  return Buffer.from(JSON.stringify(parts)).toString('base64url');
}

function decodeCursor(order: Order, cursor: string, field: string): Key[] {
  const refusal = badInput(field, 'is not a cursor of this list in this order. Start again from the first page.');
  try {
    const parts = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as [string, string, string][];
    return order.map(([column], index) => {
      const [name, type = '', text = ''] = parts[index] ?? [];
      const key = name === column ? decoders[type]?.(text) : undefined;
      if (key === undefined) throw refusal;
      return key;
    });
  } catch {
    throw refusal;
  }
}

/** Matches the rows that come after `keys` in `order`. */
function beyond([first, ...rest]: Order, [key, ...keys]: Key[]): object {
  if (!first) return { OR: [] };
  const [column, direction] = first;
  const tied = rest.length > 0 ? [{ [column]: key, ...beyond(rest, keys) }] : [];
  if (typeof key === 'boolean')
    return { OR: [...(key === (direction === 'desc') ? [{ [column]: !key }] : []), ...tied] };
  const past = direction === 'asc' ? 'gt' : 'lt';
  // The outer bound repeats what the OR says, in a form that an index can start from.
  return { AND: [{ [column]: { [`${past}e`]: key } }, { OR: [{ [column]: { [past]: key } }, ...tied] }] };
}

/** What a request asks for, whichever way it goes. */
export interface Span {
  backward: boolean;
  size: number;
  cursor: Maybe<string>;
}

export function spanOf({ first, after, last, before }: PageRequest): Span {
  const backward = last != null || before != null;
  if (backward && (first != null || after != null)) {
    throw badInput(last != null ? 'last' : 'before', 'use either first and after, or last and before.');
  }
  const size = first ?? last ?? DEFAULT_PAGE_SIZE;
  if (size < 0 || size > MAX_PAGE_SIZE)
    throw badInput(backward ? 'last' : 'first', `must be from 0 to ${MAX_PAGE_SIZE}.`);
  return { backward, size, cursor: after ?? before };
}

/** `found` runs the way of the span, with one edge more than it if more follow. */
export function pageOf<Row>(
  { backward, size, cursor }: Span,
  found: Page<Row>['edges'],
  count: () => Promise<number>,
): Page<Row> {
  const more = found.length > size;
  const edges = found.slice(0, size);
  if (backward) edges.reverse();
  return {
    edges,
    pageInfo: {
      hasNextPage: backward ? Boolean(cursor) : more,
      hasPreviousPage: backward ? more : Boolean(cursor),
      startCursor: edges[0]?.cursor ?? null,
      endCursor: edges.at(-1)?.cursor ?? null,
    },
    count,
  };
}

/** One page by keyset: its cost does not grow with its distance from the start, and inserts never shift it. */
export async function paginate<Row extends object>(request: PageRequest, source: Source<Row>): Promise<Page<Row>> {
  const span = spanOf(request);
  const { backward, size, cursor } = span;
  const order: Order = source.order.map(([column, direction]) => [
    column,
    backward === (direction === 'asc') ? 'desc' : 'asc',
  ]);
  const rows = await source.find({
    where: cursor ? beyond(order, decodeCursor(order, cursor, backward ? 'before' : 'after')) : {},
    orderBy: order.map(([column, direction]) => ({ [column]: direction })),
    take: size + 1,
  });
  return pageOf(
    span,
    rows.map((node) => ({ cursor: encodeCursor(order, node), node })),
    source.count,
  );
}

interface Table<Row, Where> {
  findMany(query: { where: Where; orderBy: Record<string, Direction>[]; take: number }): Promise<Row[]>;
  count(query: { where: Where }): Promise<number>;
}

/** Pages through the rows of one table that match `where`. */
export function paginateTable<Row extends object, Where>(
  request: PageRequest,
  table: Table<Row, Where>,
  where: Where,
  order: Order,
): Promise<Page<Row>> {
  return paginate(request, {
    order,
    find: (window) => table.findMany({ ...window, where: { AND: [where, window.where] } as Where }),
    count: () => table.count({ where }),
  });
}

/** The order that a list asks for. Newest first unless it says otherwise. */
export function orderOf({ sort }: ListRequest, nameColumn = 'name'): Order {
  const { field, direction } = sort ?? { field: 'createdAt', direction: 'desc' };
  return [
    [field === 'name' ? nameColumn : field, direction],
    ['id', direction],
  ];
}

/** Prisma puts the text of `contains` and `startsWith` into a LIKE pattern as it is. */
export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/** Matches rows that have `search` in one of `columns`, in any case. */
export function matching(search: Maybe<string>, ...columns: string[]): object {
  const text = search?.trim().normalize('NFC');
  if (!text) return {};
  return { OR: columns.map((column) => ({ [column]: { contains: escapeLike(text), mode: 'insensitive' } })) };
}
