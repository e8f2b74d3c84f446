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

/** `name` sorts ascending and `-name` descending. */
export function formatSort({ field, direction }: Sort<string>): string {
  return `${direction === 'DESC' ? '-' : ''}${field.toLowerCase()}`;
}

/** A hand-edited address falls back to the default order rather than to an error. */
export function parseSort<Field extends string>(text: string | null, fields: readonly Field[], fallback: Sort<Field>): Sort<Field> {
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
