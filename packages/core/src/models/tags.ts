import { type Texts, textsOf } from '../experiments/tracker.ts';

export interface TagChanges {
  /** Set beside those that it has. */
  tags?: Texts | undefined;
  removeTags?: string[] | undefined;
}

export function retag(stored: unknown, { tags, removeTags = [] }: TagChanges): Texts {
  return Object.fromEntries(
    Object.entries({ ...textsOf(stored), ...tags }).filter(([key]) => !removeTags.includes(key)),
  );
}
