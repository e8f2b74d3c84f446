/** From parsed searches to SQL. Keys and values are always parameters; only our own column names and operators are text. */
import { type Database, isCutOff, Prisma, type Queries } from '@slipway/db';
import { badInput, quote, suggest } from '@slipway/specs';
import { type Comparison, type Key, type Ordering, parseFilter } from './filter.ts';
import type { View } from './tracker.ts';

const { sql, raw, join } = Prisma;
export type Sql = Prisma.Sql;

/** Something to compare or to order by. */
export interface Column {
  value: Sql;
  type: 'text' | 'bigint' | 'float8';
  /** Text that may be compared with a number in no quotes. */
  takesNumbers?: boolean;
  /** What the query needs for `value` to be there. */
  join?: Sql;
  /** For one that a row has several of: the condition that any of them meets `test`. */
  any?(test: Sql): Sql;
}

/** What one kind of thing can be searched by. */
export interface Searchable {
  attributes: Record<string, Column>;
  /** By scope. `alias` is free for a join. */
  keyed: Record<string, (name: string, alias: string) => Column>;
}

export const textColumn = (expression: string): Column => ({ value: raw(expression), type: 'text' });
export const integerColumn = (expression: string): Column => ({ value: raw(expression), type: 'bigint' });
export const timeColumn = (column: string): Column => integerColumn(`(extract(epoch FROM ${column}) * 1000)::bigint`);
export const textsColumn =
  (column: string) =>
  (name: string): Column => ({ value: sql`(${raw(column)} ->> ${name}::text)`, type: 'text' });

export function inView(deletedAt: string, view: View): Sql {
  return raw(view === 'ALL' ? 'true' : `${deletedAt} IS ${view === 'DELETED_ONLY' ? 'NOT ' : ''}NULL`);
}

function conditionOf(
  { scope, name, operator, values, isNumeric }: Comparison,
  { value, type, takesNumbers }: Column,
): Sql {
  const label = quote(`${scope}.${name}`);
  const [given = ''] = values;
  const compare = sql`${value} ${raw(operator)}`;
  if (operator.endsWith('NULL')) return compare;
  if (type === 'text') {
    if (isNumeric && !takesNumbers)
      throw badInput('filter', `${label} is text, so its value goes in quotes, like '${given}'.`);
    if (/^[<>]/.test(operator)) throw badInput('filter', `${label} is text, which takes =, !=, LIKE, ILIKE and IN.`);
    if (operator.endsWith('LIKE') && /(?<!\\)(\\\\)*\\$/.test(given))
      throw badInput('filter', 'a pattern cannot end with a backslash.');
    if (operator.endsWith('IN')) return sql`${value} ${raw(operator === 'IN' ? '= ANY' : '<> ALL')}(${values}::text[])`;
    return sql`${compare} ${given}::text`;
  }
  if (!isNumeric || operator.endsWith('LIKE'))
    throw badInput('filter', `${label} is a number, which takes =, !=, <, <=, > and >= and no quotes.`);
  if (type === 'bigint' && /^[+-]?\d{1,18}$/.test(given)) return sql`${compare} ${given}::text::bigint`;
  const test = sql`${compare} ${String(Number(given))}::text::float8`;
  // To Postgres, NaN is greater than any number.
  return type === 'float8' && operator.startsWith('>') ? sql`(${test} AND ${value} <> 'NaN')` : test;
}

export interface SortKey {
  value: Sql;
  type: Column['type'];
  isDescending: boolean;
}

/** One search, as it is put together. */
export class Search {
  readonly #searchable: Searchable;
  readonly #columns = new Map<string, Column>();
  readonly #conditions: Sql[] = [];

  constructor(searchable: Searchable, filter: string) {
    this.#searchable = searchable;
    for (const comparison of parseFilter(filter)) {
      const column = this.#column(comparison, 'filter');
      const test = conditionOf(comparison, column);
      this.#conditions.push(column.any ? column.any(test) : test);
    }
  }

  /** Read it after `sortKeys`, which may add to it. */
  get joins(): Sql {
    return join([raw(''), ...[...this.#columns.values()].flatMap((column) => column.join ?? [])], ' ');
  }

  get where(): Sql {
    return join([raw('true'), ...this.#conditions], ' AND ');
  }

  /** Whichever way they run, NaN comes after the numbers and what has no value comes last. None of the keys is ever null. */
  sortKeys(orderings: Ordering[]): SortKey[] {
    return orderings.flatMap(({ isDescending, ...key }): SortKey[] => {
      const { value, type, any } = this.#column(key, 'order_by');
      if (any) throw badInput('order_by', `cannot be ${key.scope}.`);
      const rank = sql`CASE WHEN ${value} IS NULL THEN 2 ${type === 'float8' ? sql`WHEN ${value} = 'NaN' THEN 1` : raw('')} ELSE 0 END`;
      return [
        { value: rank, type: 'bigint', isDescending: false },
        { value: sql`coalesce(${value}, ${raw(type === 'text' ? "''" : '0')})`, type, isDescending },
      ];
    });
  }

  #column({ scope, name }: Key, field: string): Column {
    const { attributes, keyed } = this.#searchable;
    const label = `${scope}.${name}`;
    const make = (): Column | undefined =>
      scope === 'attributes'
        ? Object.hasOwn(attributes, name)
          ? attributes[name]
          : undefined
        : keyed[scope]?.(name, `k${this.#columns.size}`);
    const column = this.#columns.get(label) ?? make();
    if (!column) {
      const hint = scope === 'attributes' ? suggest(name, Object.keys(attributes)) : `These have no ${scope}.`;
      throw badInput(field, `${quote(label)} is not a key. ${hint}`);
    }
    this.#columns.set(label, column);
    return column;
  }
}

export function orderBy(keys: SortKey[]): Sql {
  return join(keys.map(({ value, isDescending }) => sql`${value} ${raw(isDescending ? 'DESC' : 'ASC')}`));
}

/** A page as MLflow asks for it. */
export interface Slice {
  offset: number;
  limit: number;
}

/** One row more than was asked for, which tells whether there is another page. */
export const sliceOf = ({ offset, limit }: Slice): Sql => sql`OFFSET ${offset}::int LIMIT ${limit + 1}::int`;

const SEARCH_SECONDS = 20;

/** Users write their own searches, and a few slow ones could otherwise hold every connection. Not within a transaction. */
export async function runSearch<Row>(db: Queries, query: Sql): Promise<Row[]> {
  const limit = db.$executeRaw`SET LOCAL statement_timeout = ${raw(`'${SEARCH_SECONDS}s'`)}`;
  try {
    return (
      await (db as Database).$transaction([limit, db.$queryRaw<Row[]>(query)], {
        timeout: 2000 * SEARCH_SECONDS,
        maxWait: 30_000,
      })
    )[1];
  } catch (error) {
    throw isCutOff(error)
      ? badInput('filter', `the search took longer than ${SEARCH_SECONDS} seconds. Narrow it.`)
      : error;
  }
}
