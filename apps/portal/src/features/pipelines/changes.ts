/** What differs between two texts, and between two lists of files. */
import { structuredPatch } from 'diff';

/** Past this many changed lines, finding the shortest difference would freeze the page. */
const MOST_CHANGED_LINES = 2000;

export interface DiffLine {
  kind: 'same' | 'added' | 'removed' | 'gap';
  before?: number;
  after?: number;
  text: string;
}

/** The changed lines with a few around them. Nothing if there are too many. */
export function diffLines(before: string, after: string): DiffLine[] | undefined {
  const patch = structuredPatch('', '', before, after, '', '', { context: 4, maxEditLength: MOST_CHANGED_LINES });
  return patch?.hunks.flatMap(({ oldStart, newStart, lines }) => {
    let [old, now] = [oldStart, newStart];
    const numbered = lines.map((line): DiffLine => {
      const text = line.slice(1);
      if (line[0] === '+') return { kind: 'added', after: now++, text };
      if (line[0] === '-') return { kind: 'removed', before: old++, text };
      return line[0] === ' ' ? { kind: 'same', before: old++, after: now++, text } : { kind: 'gap', text: text.trim() };
    });
    return oldStart > 1 ? [{ kind: 'gap' as const, text: '⋯' }, ...numbered] : numbered;
  });
}

export interface SourceFile {
  path: string;
  digest: string;
  executable: boolean;
}

export interface FileChange<File> {
  name: string;
  change: 'Added' | 'Removed' | 'Changed' | 'Made executable' | 'No longer executable';
  before?: File;
  after?: File;
}

function changeOf(before?: SourceFile, after?: SourceFile): FileChange<never>['change'] | undefined {
  if (!before || !after) return after ? 'Added' : 'Removed';
  if (before.digest !== after.digest) return 'Changed';
  if (before.executable === after.executable) return undefined;
  return after.executable ? 'Made executable' : 'No longer executable';
}

export function changedFiles<File extends SourceFile>(from: File[], to: File[]): FileChange<File>[] {
  const byPath = (files: File[]): Map<string, File> => new Map(files.map((file) => [file.path, file]));
  const [old, now] = [byPath(from), byPath(to)];
  return [...new Set([...old.keys(), ...now.keys()])].sort().flatMap((name) => {
    const [before, after] = [old.get(name), now.get(name)];
    const change = changeOf(before, after);
    return change ? [{ name, change, before, after }] : [];
  });
}
