/** Pages by keyset for searches that are written in SQL, whose order is not one of columns. */

import { isBadData, Prisma, type Queries } from '@slipway/db';
import { badInput } from '@slipway/specs';
import { type Page, type PageRequest, pageOf, spanOf } from '../paging.ts';
import { orderBy, runSearch, type SortKey, type Sql } from './search-sql.ts';

const { sql, raw, join } = Prisma;

function beyond([key, ...rest]: SortKey[], [text = '', ...texts]: string[]): Sql {
  if (!key) return raw('false');
  const mark = sql`${text}::text::${raw(key.type)}`;
  return sql`(${key.value} ${raw(key.isDescending ? '<' : '>')} ${mark} OR (${key.value} = ${mark} AND ${beyond(rest, texts)}))`;
}

function readCursor(cursor: string, length: number): string[] | undefined {
  const texts = Buffer.from(cursor, 'base64url').toString().split('\0');
  return texts.length === length ? texts : undefined;
}

/** `from` runs from FROM to the end of WHERE. The last of `keys` is the id, by which `load` finds the rows. */
export async function pageBySql<Row extends { id: string }>(
  db: Queries,
  request: PageRequest,
  { from, keys, load }: { from: Sql; keys: SortKey[]; load(ids: string[]): Promise<Row[]> },
): Promise<Page<Row>> {
  const span = spanOf(request);
  const order = keys.map((key) => ({ ...key, isDescending: key.isDescending !== span.backward }));
  const refusal = badInput(
    span.backward ? 'before' : 'after',
    'is not a cursor of this list in this order. Start again from the first page.',
  );
  const marks = span.cursor ? readCursor(span.cursor, keys.length) : [];
  if (!marks) throw refusal;
  const found = await runSearch<{ texts: string[] }>(
    db,
    sql`
    SELECT ARRAY[${join(keys.map(({ value }) => sql`(${value})::text`))}] AS texts ${from}
    AND ${span.cursor ? beyond(order, marks) : raw('true')} ORDER BY ${orderBy(order)} LIMIT ${span.size + 1}::int`,
  ).catch((error: unknown) => Promise.reject(span.cursor && isBadData(error) ? refusal : error));
  const rows = new Map((await load(found.map(({ texts }) => texts.at(-1) ?? ''))).map((row) => [row.id, row]));
  const edges = found.flatMap(({ texts }) => {
    const node = rows.get(texts.at(-1) ?? '');
    return node ? { cursor: Buffer.from(texts.join('\0')).toString('base64url'), node } : [];
  });
  return pageOf(
    span,
    edges,
    async () => (await runSearch<{ count: number }>(db, sql`SELECT count(*)::int ${from}`))[0]?.count ?? 0,
  );
}
