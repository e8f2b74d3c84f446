import { count, formatSize } from '@/lib/format.ts';

export function describeTree({ fileCount, size }: { fileCount: number; size: number }): string {
  return `${count(fileCount, 'file')}, ${formatSize(size)}`;
}

export function describeChanges({ added, changed, removed }: Record<'added' | 'changed' | 'removed', number>): string {
  const counts = Object.entries({ added, changed, removed }).filter(([, files]) => files > 0);
  return counts.map(([what, files]) => `${files.toLocaleString('en')} ${what}`).join(', ');
}

/** Tags may hold spaces, so only commas part them. */
export function splitTags(text: string): string[] {
  return [...new Set(text.split(',').map((tag) => tag.trim()))].filter(Boolean);
}
