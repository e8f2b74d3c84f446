import { type UrlChanges, useUrlState } from '@/lib/use-url-state.ts';
import { formatSort, nextSort, type PageArguments, pageArguments, parseSort, type Sort } from './list-params.ts';

export interface List<Field extends string> {
  /** The arguments that every connection of the API takes. */
  variables: PageArguments & { search?: string; sort: Sort<Field> };
  page: PageArguments;
  /** Whether a search, filter or cursor may be hiding rows. */
  narrowed: boolean;
  get: (key: string) => string | undefined;
  /** Sets the search (`q`) or a filter, and returns to the first page. */
  set: (key: string, value: string | null) => void;
  sortBy: (field: Field) => void;
  turn: (cursor: { after?: string | null; before?: string | null }) => void;
  clear: () => void;
}

interface ListOptions<Field extends string> {
  fields: readonly Field[];
  sort: Sort<Field>;
  filters?: readonly string[];
  /** Keeps two lists of one page apart in the URL. */
  prefix?: string;
}

const fields = ['CREATED_AT', 'NAME'] as const;
export type CommonField = (typeof fields)[number];
export const newestFirst: ListOptions<CommonField> = { fields, sort: { field: 'CREATED_AT', direction: 'DESC' } };
export const byName: ListOptions<CommonField> = { fields, sort: { field: 'NAME', direction: 'ASC' } };

/** A list's search, filters, order and page, kept in the URL. */
export function useList<Field extends string>({
  fields,
  sort: fallback,
  filters = [],
  prefix = '',
}: ListOptions<Field>): List<Field> {
  const [params, update] = useUrlState();
  const read = (key: string): string | null => params.get(prefix + key) || null;
  const write = (changes: UrlChanges, history?: 'replace'): void => {
    const entries = Object.entries({ after: null, before: null, ...changes });
    update(Object.fromEntries(entries.map(([key, value]) => [prefix + key, value])), history);
  };
  const sort = parseSort(read('sort'), fields, fallback);
  const page = pageArguments(read('after'), read('before'));
  return {
    variables: { ...page, search: read('q') ?? undefined, sort },
    page,
    narrowed: ['q', 'after', 'before', ...filters].some(read),
    get: (key) => read(key) ?? undefined,
    set: (key, value) => write({ [key]: value }, 'replace'),
    sortBy: (field) => write({ sort: formatSort(nextSort(sort, field)) }),
    turn: (cursor) => write(cursor),
    clear: () => write(Object.fromEntries(['q', ...filters].map((key) => [key, null]))),
  };
}
