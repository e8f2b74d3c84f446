import { flag } from '../../lib/shell.ts';

interface Tag {
  key: string;
  value: string;
}

export interface TagRow {
  id: string;
  name: string;
  value: string;
}

export const toTagRows = (tags: Tag[]): TagRow[] => tags.map(({ key, value }) => ({ id: `:${key}`, name: key, value }));

/** Only what the form changed, so that a tag which someone else set meanwhile stays. */
export function tagChanges(before: TagRow[], after: TagRow[]): { tags: Tag[]; removeTags: string[] } {
  const old = new Map(before.map(({ name, value }) => [name, value]));
  const now = after.map(({ name, value }) => ({ key: old.has(name) ? name : name.trim(), value }));
  return {
    tags: now.filter(({ key, value }) => old.get(key) !== value),
    removeTags: [...old.keys()].filter((key) => !now.some((tag) => tag.key === key)),
  };
}

export function tagFlags({ tags, removeTags }: ReturnType<typeof tagChanges>): string[] {
  return [
    ...tags.flatMap(({ key, value }) => flag('tag', `${key}=${value}`)),
    ...removeTags.flatMap((key) => flag('untag', key)),
  ];
}
