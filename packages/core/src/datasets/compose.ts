import { ancestorsOf, badInput, MAX_TREE_FILES, quote, type StagedFile } from '@slipway/specs';
import { notFound } from '../errors.ts';

/** The files of a new version: `base` without what is at `removed`, and with `added` over it. */
export function composeFiles(base: StagedFile[], removed: string[], added: StagedFile[]): StagedFile[] {
  const [doomed, matched] = [new Set(removed), new Set<string>()];
  const kept = base.filter(({ path }) => {
    const reasons = [...ancestorsOf(path), path].filter((place) => doomed.has(place));
    for (const reason of reasons) matched.add(reason);
    return reasons.length === 0;
  });
  const absent = removed.find((path) => !matched.has(path));
  if (absent !== undefined) throw notFound('file or folder in the newest version called', absent, { field: 'remove' });

  // Data is not run, and a copy from another kind of disk must not count as a change.
  const files = new Map([...kept, ...added].map((file) => [file.path, { ...file, executable: false }]));
  const clash = [...files.keys()].flatMap(ancestorsOf).find((folder) => files.has(folder));
  if (clash)
    throw badInput('path', `${quote(clash)} cannot be both a file and a folder. Remove the one that is there.`);
  if (files.size === 0) throw badInput('dataset', 'a version needs at least one file.');
  if (files.size > MAX_TREE_FILES)
    throw badInput('dataset', `a version may have ${MAX_TREE_FILES} files. Pack them into archives.`);
  return [...files.values()];
}
