import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { filesIn } from '../workspace.ts';

interface Workspace {
  folder: string;
  name: string;
  dependencies?: Record<string, string>;
}

const IMPORT = /\b(?:from|import)\s*\(?\s*'([^'\n]+)'/g;

function cycleFrom(workspace: Workspace, all: Workspace[], path: string[] = []): string[] | undefined {
  if (path.includes(workspace.name)) return path[0] === workspace.name ? [...path, workspace.name] : undefined;
  return all
    .filter(({ name }) => workspace.dependencies?.[name])
    .map((next) => cycleFrom(next, all, [...path, workspace.name]))
    .find(Boolean);
}

function problemWith(specifier: string, file: string, own: Workspace, all: Workspace[]): string | undefined {
  if (specifier.startsWith('.')) {
    const inside = join(dirname(file), specifier).startsWith(`${own.folder}/`);
    return inside ? undefined : 'reaches out of its workspace. Import a package by its name';
  }
  const target = all.find(({ name }) => `${specifier}/`.startsWith(`${name}/`));
  if (!target || target === own) return undefined;
  if (target.folder.startsWith('apps/')) return 'is an app. Move what is shared into a package';
  return own.dependencies?.[target.name] ? undefined : `is not among the dependencies in ${own.folder}/package.json`;
}

/** Nothing imports an app, every import of a package is declared, and the declared dependencies have no cycle. */
export function boundaryProblems(base: string): string[] {
  const files = [...filesIn('apps', base), ...filesIn('packages', base)];
  const read = (file: string): string => readFileSync(join(base, file), 'utf8');
  const workspaces = files
    .filter((file) => /^\w+\/[^/]+\/package\.json$/.test(file))
    .map((file): Workspace => ({ ...JSON.parse(read(file)), folder: dirname(file) }));

  const problems: string[] = [];
  for (const workspace of workspaces) {
    const sources = files.filter(
      (file) => file.startsWith(`${workspace.folder}/src/`) && /(?<!\.test)\.tsx?$/.test(file),
    );
    for (const file of sources) {
      for (const [, specifier = ''] of read(file).matchAll(IMPORT)) {
        const problem = problemWith(specifier, file, workspace, workspaces);
        if (problem) problems.push(`${file}: "${specifier}" ${problem}.`);
      }
    }
    const cycle = cycleFrom(workspace, workspaces);
    if (cycle) problems.push(`${workspace.folder} depends on itself: ${cycle.join(' -> ')}.`);
  }
  return problems;
}
