/** MLflow's language for searches: comparisons joined by AND, and keys to order by. */
import { badInput, quote, type SlipwayError } from '@slipway/specs';

export interface Key {
  /** Such as `metrics`. A bare name is an attribute. */
  scope: string;
  name: string;
}

export type Operator =
  '=' | '!=' | '<' | '<=' | '>' | '>=' | 'LIKE' | 'ILIKE' | 'IN' | 'NOT IN' | 'IS NULL' | 'IS NOT NULL';

export interface Comparison extends Key {
  operator: Operator;
  /** One, or a list's. A number is as it was written. */
  values: string[];
  isNumeric: boolean;
}

export interface Ordering extends Key {
  isDescending: boolean;
}

const MAX_LENGTH = 100_000;
const MAX_COMPARISONS = 100;
const MAX_ORDERINGS = 20;

const scopes = new Map(
  Object.entries({
    metrics: ['metric'],
    params: ['param', 'parameter', 'parameters'],
    tags: ['tag'],
    attributes: ['attribute', 'attr', 'run'],
    datasets: ['dataset'],
  }).flatMap(([scope, others]) => [scope, ...others].map((name) => [name, scope])),
);

// As in MLflow, a doubled or escaped quote does not end a text, and stays in it as written.
const TEXT = /'(?:''|\\'|[^'])*'|"(?:""|\\"|[^"])*"/y;
const KEY = /(?:(`?)([A-Za-z]+)\1\.)?(`[^`]*`|"[^"]*"|'[^']*'|[\p{L}\p{N}_][\p{L}\p{N}_./:-]*)/uy;
const OPERATOR = /!=|<=|>=|=|<|>|(?:I?LIKE|(?:NOT\s+)?IN|IS\s+(?:NOT\s+)?NULL)\b/iy;
const NUMBER = /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?![\w.])/iy;

class Reader {
  readonly #text: string;
  readonly #field: string;
  #at = 0;

  constructor(text: string, field: string) {
    if (text.length > MAX_LENGTH) throw badInput(field, `must be at most ${MAX_LENGTH} characters long.`);
    this.#text = text;
    this.#field = field;
  }

  get rest(): string {
    return this.#text.slice(this.#at).trim();
  }

  take(pattern: RegExp): RegExpExecArray | null {
    while (/\s/.test(this.#text[this.#at] ?? '')) this.#at++;
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text);
    if (found) this.#at = pattern.lastIndex;
    return found;
  }

  need(pattern: RegExp, words: string): RegExpExecArray {
    const found = this.take(pattern);
    if (!found) throw this.expected(words);
    return found;
  }

  expected(words: string): SlipwayError {
    return badInput(this.#field, `expected ${words} ${this.rest ? `at ${quote(this.rest)}` : 'at the end'}.`);
  }

  key(): Key {
    const [, , written = 'attributes', name = ''] = this.need(
      KEY,
      'a key, like metrics.accuracy or params.`max depth`,',
    );
    const scope = scopes.get(written);
    if (!scope)
      throw badInput(this.#field, `${quote(written)} is none of ${[...new Set(scopes.values())].join(', ')}.`);
    return { scope, name: /^[`"']/.test(name) ? name.slice(1, -1) : name };
  }

  text(words: string): string {
    return this.need(TEXT, words)[0].slice(1, -1);
  }
}

function readList(reader: Reader): string[] {
  reader.need(/\(/y, "a list, like ('a', 'b'),");
  const values = [reader.text('text in quotes')];
  while (!reader.take(/,?\s*\)/y)) {
    reader.need(/,/y, 'a comma or )');
    values.push(reader.text('text in quotes'));
  }
  return values;
}

function readComparison(reader: Reader): Comparison {
  const key = reader.key();
  const operator = reader
    .need(OPERATOR, 'a comparison, like = or LIKE,')[0]
    .toUpperCase()
    .replace(/\s+/g, ' ') as Operator;
  if (operator.endsWith('NULL')) return { ...key, operator, values: [], isNumeric: false };
  if (operator.endsWith('IN')) return { ...key, operator, values: readList(reader), isNumeric: false };
  const [number] = reader.take(NUMBER) ?? [];
  return {
    ...key,
    operator,
    values: [number ?? reader.text('a number or text in quotes')],
    isNumeric: number !== undefined,
  };
}

export function parseFilter(filter: string): Comparison[] {
  const reader = new Reader(filter, 'filter');
  const comparisons: Comparison[] = [];
  while (reader.rest) {
    if (comparisons.length > 0) reader.need(/AND\b/iy, 'AND, as there is no OR,');
    if (comparisons.push(readComparison(reader)) > MAX_COMPARISONS)
      throw badInput('filter', `may have ${MAX_COMPARISONS} comparisons at most.`);
  }
  return comparisons;
}

export function parseOrder(orderBy: string[]): Ordering[] {
  if (orderBy.length > MAX_ORDERINGS) throw badInput('order_by', `may have ${MAX_ORDERINGS} keys at most.`);
  const seen = new Set<string>();
  return orderBy.map((text) => {
    const reader = new Reader(text, 'order_by');
    const key = reader.key();
    const [direction] = reader.take(/ASC|DESC/iy) ?? [];
    if (reader.rest) throw reader.expected('ASC or DESC');
    const label = `${key.scope}.${key.name}`;
    if (seen.has(label)) throw badInput('order_by', `has ${quote(label)} twice.`);
    seen.add(label);
    return { ...key, isDescending: direction?.toUpperCase() === 'DESC' };
  });
}
