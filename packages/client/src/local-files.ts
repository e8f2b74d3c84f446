import type { Stats } from 'node:fs';
import { existsSync } from 'node:fs';
import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { badInput, decodeText, MAX_TREE_FILES, normalizeFilePath, quote } from '@slipway/specs';
import ignore, { type Ignore } from 'ignore';

export interface LocalFile {
  /** Relative to the folder, spelled as Slipway spells paths. */
  path: string;
  location: string;
  size: number;
  executable: boolean;
}

export interface ListOptions {
  /** Leave out `.git` and what `.gitignore` files name. */
  gitignore: boolean;
  /** Told about what is left out for another reason. */
  onSkip?: (path: string, why: string) => void;
}

interface Rules {
  folder: string;
  patterns: Ignore;
}

async function rulesIn(folder: string): Promise<Rules[]> {
  const file = join(folder, '.gitignore');
  if (!(await stat(file).catch(() => undefined))?.isFile()) return [];
  const bytes = await readFile(file);
  let text: string;
  try {
    text = decodeText(bytes, file);
  } catch {
    // Git does not mind a comment in a legacy code page either.
    text = bytes.toString();
  }
  return [{ folder, patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(text.normalize('NFC')) }];
}

/** The nearest `.gitignore` that has an opinion decides, as in Git. */
function isIgnored(rules: Rules[], location: string, isFolder: boolean): boolean {
  for (const { folder, patterns } of rules.toReversed()) {
    const { ignored, unignored } = patterns.test(relative(folder, location).normalize('NFC') + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** The rules of the repository around `root`, unless they ignore `root` itself, which was asked for by name. */
async function inheritedRules(root: string): Promise<Rules[]> {
  const rules: Rules[] = [];
  for (let folder = root; !existsSync(join(folder, '.git')); ) {
    if (dirname(folder) === folder) return [];
    folder = dirname(folder);
    rules.unshift(...(await rulesIn(folder)));
  }
  return rules.filter((rule) => !isIgnored([rule], root, true));
}

/** Those that a step with these `source` patterns gets. */
export function filesMatching<File extends { path: string }>(files: File[], patterns: string[]): File[] {
  const chosen = ignore({ ignorecase: false }).add(patterns.map((pattern) => pattern.replace(/^\.\//, '/')));
  return files.filter(({ path }) => chosen.ignores(path));
}

const isWithin = (folder: string, location: string): boolean => `${location}${sep}`.startsWith(join(folder, sep));

/**
 * The files below `folder`. A link that stays inside it counts as what it points at. One that leads outside is left
 * out, so that a cloned project cannot make its user upload, say, their SSH key.
 */
export async function listLocalFiles(folder: string, { gitignore, onSkip }: ListOptions): Promise<LocalFile[]> {
  const root = await realpath(folder).catch(() => undefined);
  if (!root || !(await stat(root)).isDirectory()) throw badInput('source', `${quote(folder)} is not a folder.`);
  const files: LocalFile[] = [];

  async function followLink(location: string, parents: string[]): Promise<{ real: string; stats: Stats } | string> {
    const real = await realpath(location).catch(() => undefined);
    if (!real) return 'it is a link to nothing';
    if (!isWithin(parents[0] ?? '', real)) return 'it is a link that leads outside the folder';
    if (parents.some((parent) => isWithin(real, parent))) return 'it is a link to a folder that holds it';
    return { real, stats: await stat(real) };
  }

  async function walk(current: string, parents: string[], outer: Rules[]): Promise<void> {
    const rules = gitignore ? [...outer, ...(await rulesIn(current))] : [];
    for (const entry of await readdir(current, { withFileTypes: true })) {
      const location = join(current, entry.name);
      const path = relative(parents[0] ?? '', location);
      if (gitignore && (entry.name === '.git' || isIgnored(rules, location, entry.isDirectory()))) continue;
      const target = entry.isSymbolicLink()
        ? await followLink(location, parents)
        : { real: join(parents.at(-1) ?? '', entry.name), stats: await stat(location) };
      if (typeof target === 'string') onSkip?.(path, target);
      else if (target.stats.isDirectory()) {
        if (!isIgnored(rules, location, true)) await walk(location, [...parents, target.real], rules);
      } else if (!target.stats.isFile()) onSkip?.(path, 'it is not a regular file');
      else {
        const { size, mode } = target.stats;
        files.push({ path: normalizeFilePath(path, 'source'), location, size, executable: (mode & 0o100) !== 0 });
      }
      if (files.length > MAX_TREE_FILES) {
        throw badInput('source', `${quote(folder)} has more than ${MAX_TREE_FILES} files. Choose a smaller folder.`);
      }
    }
  }

  await walk(root, [root], gitignore ? await inheritedRules(root) : []);
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}
