/** Whether a runtime can serve a model, judged by the paths of its files alone. */
import { extname } from 'node:path/posix';
import type { Layout, ServingRuntimeSpec } from '@slipway/specs';

const WILDCARDS: Record<string, string> = { '*': '[^/]*', '<n>': '\\d+' };

/** `*` stands for any part of one name and `<n>` for a number. With `!` before it, no file may match. */
function holds(pattern: string, paths: string[]): boolean {
  if (pattern.startsWith('!')) return !holds(pattern.slice(1), paths);
  const source = pattern.replace(/<n>|[\\^$.*+?()[\]{}|]/g, (part) => WILDCARDS[part] ?? `\\${part}`);
  const expression = new RegExp(`^${source}$`);
  return paths.some((path) => expression.test(path));
}

function hasAny(layouts: Layout[], paths: string[]): boolean {
  return layouts.some((layout) => [layout].flat().every((pattern) => holds(pattern, paths)));
}

export function describeLayout(layout: Layout): string {
  return [layout]
    .flat()
    .filter((pattern) => !pattern.startsWith('!'))
    .join(' with ');
}

/** What a model of one file is staged as, whatever that file is called. Null for one that keeps its paths. */
export function singleFileName({ singleFiles }: ServingRuntimeSpec, paths: string[]): string | null {
  return (paths.length === 1 && singleFiles[extname(paths[0] ?? '').toLowerCase()]) || null;
}

export function isChosenFor(spec: ServingRuntimeSpec, paths: string[]): boolean {
  return singleFileName(spec, paths) !== null || hasAny(spec.modelFiles, paths);
}

export function layoutsOf({ modelFiles, alsoReads }: ServingRuntimeSpec): Layout[] {
  return [...modelFiles, ...alsoReads];
}

/** When it is named. One that declares no layout takes any. */
export function canServe(spec: ServingRuntimeSpec, paths: string[]): boolean {
  return layoutsOf(spec).length === 0 || isChosenFor(spec, paths) || hasAny(spec.alsoReads, paths);
}
