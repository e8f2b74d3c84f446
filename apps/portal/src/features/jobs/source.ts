import { ancestorsOf, normalizeFilePath, splitPath } from '@slipway/specs/paths';
import ignore, { type Ignore } from 'ignore';
import { decodeLeniently } from '../artifacts/preview-text.ts';
import type { PickedFile } from '../files/picked.ts';

/** What Git would see of a chosen folder. */
export interface Source {
  /** The folder's name, or `.` for loose files. */
  name: string;
  files: PickedFile[];
  ignored: number;
}

async function readRules(files: PickedFile[]): Promise<Map<string, Ignore>> {
  const rules = new Map<string, Ignore>();
  for (const { path, file } of files) {
    const { folder, name } = splitPath(path);
    if (name !== '.gitignore') continue;
    const text = decodeLeniently(new Uint8Array(await file.arrayBuffer()));
    rules.set(folder, ignore({ ignorecase: false, allowRelativePaths: true }).add(text.normalize('NFC')));
  }
  return rules;
}

/** The nearest `.gitignore` that has an opinion decides, as in Git. */
function isNamed(rules: Map<string, Ignore>, path: string, suffix: '' | '/'): boolean {
  if (splitPath(path).name === '.git') return true;
  for (const folder of ['', ...ancestorsOf(path)].reverse()) {
    const verdict = rules.get(folder)?.test(path.slice(folder ? folder.length + 1 : 0) + suffix);
    if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
  }
  return false;
}

/** The files without the one folder that holds them all, if there is one, and its name. */
export function contentOf(picked: PickedFile[]): Pick<Source, 'name' | 'files'> {
  const top = ancestorsOf(picked[0]?.path ?? '')[0];
  const name = top !== undefined && picked.every(({ path }) => path.startsWith(`${top}/`)) ? top : undefined;
  const files = picked.map(({ path, file }) => ({
    path: path.slice(name ? name.length + 1 : 0).normalize('NFC'),
    file,
  }));
  return { name: name ?? '.', files };
}

export async function toSource(picked: PickedFile[]): Promise<Source> {
  const { name, files: all } = contentOf(picked);
  const rules = await readRules(all);
  const files = all
    .filter(({ path }) => !ancestorsOf(path).some((folder) => isNamed(rules, folder, '/')) && !isNamed(rules, path, ''))
    .map(({ path, file }) => ({ path: normalizeFilePath(path, 'source'), file }));
  return { name, files, ignored: all.length - files.length };
}

/** The command that a folder most likely wants, to prefill the form with. */
export function likelyScript({ files }: Source): string | undefined {
  const scripts = files.map(({ path }) => path).filter((path) => /^\w[\w.-]*\.py$/.test(path));
  return (
    ['train.py', 'main.py'].find((name) => scripts.includes(name)) ?? (scripts.length === 1 ? scripts[0] : undefined)
  );
}
