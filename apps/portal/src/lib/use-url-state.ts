import { useParams, useSearchParams } from 'next/navigation';
import { useCallback } from 'react';

export type UrlChanges = Record<string, string | null | undefined>;
type Update = (changes: UrlChanges, history?: 'push' | 'replace') => void;

/** The query string as state. Changing it asks nothing of the server. */
export function useUrlState(): [URLSearchParams, Update] {
  const update = useCallback<Update>((changes, history = 'push') => {
    const url = new URL(window.location.href);
    for (const [key, value] of Object.entries(changes)) {
      if (value) url.searchParams.set(key, value);
      else url.searchParams.delete(key);
    }
    window.history[history === 'push' ? 'pushState' : 'replaceState'](null, '', url);
  }, []);
  return [useSearchParams(), update];
}

/** A revision's or a version's number in the query string. Anything else counts as none. */
export function numberIn(params: URLSearchParams, key: string): number | undefined {
  return Number(/^\d{1,9}$/.exec(params.get(key) ?? '')?.[0]) || undefined;
}

/** A `[name]` segment of the page's path. */
export function useParam(name: string): string {
  return decodeURIComponent(String(useParams()[name]));
}
