export const PAGE_SIZE = 25;

export interface Sort<Field extends string> {
  field: Field;
  direction: 'ASC' | 'DESC';
}

export interface PageArguments {
  first?: number;
  after?: string;
  last?: number;
  before?: string;
}

export interface Connection<Row> {
  nodes: Row[];
  totalCount: number;
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string | null; endCursor: string | null };
}

/** `name` sorts ascending and `-name` descending. */
export function formatSort({ field, direction }: Sort<string>): string {
  return `${direction === 'DESC' ? '-' : ''}${field.toLowerCase()}`;
}

/** A hand-edited address falls back to the default order rather than to an error. */
export function parseSort<Field extends string>(
  text: string | null,
  fields: readonly Field[],
  fallback: Sort<Field>,
): Sort<Field> {
  const field = fields.find((candidate) => candidate.toLowerCase() === text?.replace(/^-/, ''));
  return field ? { field, direction: text?.startsWith('-') ? 'DESC' : 'ASC' } : fallback;
}

export function nextSort<Field extends string>(current: Sort<Field>, field: Field): Sort<Field> {
  if (current.field === field) return { field, direction: current.direction === 'ASC' ? 'DESC' : 'ASC' };
  return { field, direction: field === 'NAME' ? 'ASC' : 'DESC' };
}

export function pageArguments(after: string | null, before: string | null): PageArguments {
  return before ? { last: PAGE_SIZE, before } : { first: PAGE_SIZE, after: after ?? undefined };
}

/** Pages a whole list in the order that it has. A row's name is its cursor. */
export function pageInOrder<Row extends { name: string }>(
  rows: Row[],
  { after, before }: PageArguments,
): Connection<Row> {
  const place = rows.findIndex(({ name }) => name === (before ?? after));
  const start = before ? Math.max(place - PAGE_SIZE, 0) : place + 1;
  const nodes = rows.slice(start, start + PAGE_SIZE);
  const pageInfo = {
    hasPreviousPage: start > 0,
    hasNextPage: start + PAGE_SIZE < rows.length,
    startCursor: nodes[0]?.name ?? null,
    endCursor: nodes.at(-1)?.name ?? null,
  };
  return { nodes, totalCount: rows.length, pageInfo };
}

/** Searches, sorts and pages what the API gives as a whole list. A row's name is its cursor. */
export function localPage<Row extends { name: string; description: string | null }>(
  rows: Row[],
  { search = '', sort, after, before }: PageArguments & { search?: string; sort: Sort<string> },
): Connection<Row> {
  const compare = (left: string, right: string): number =>
    left.localeCompare(right, 'en') * (sort.direction === 'ASC' ? 1 : -1);
  const found = rows
    .filter(({ name, description }) => `${name}\n${description ?? ''}`.toLowerCase().includes(search.toLowerCase()))
    .sort((left, right) => compare(left.name, right.name));
  const nodes = before
    ? found.filter(({ name }) => compare(name, before) < 0).slice(-PAGE_SIZE)
    : found.filter(({ name }) => !after || compare(name, after) > 0).slice(0, PAGE_SIZE);
  const [first, last] = [nodes[0], nodes.at(-1)];
  const pageInfo = {
    hasPreviousPage: first !== found[0],
    hasNextPage: last !== found.at(-1),
    startCursor: first?.name ?? null,
    endCursor: last?.name ?? null,
  };
  return { nodes, totalCount: found.length, pageInfo };
}
