import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { filesIn, root, secondsSince } from '../workspace.ts';

export interface Target {
  /** The file or folder that it makes, relative to the root. */
  output: string;
  /** Said before a build that takes long. */
  notice?: string;
  /** The files and folders that it is made from, where they are known beforehand. */
  inputs: string[];
  /** Returns the further files that it read. */
  make(): Promise<string[]>;
}

interface Stamp {
  discovered: string[];
  hash: string;
}

/** Installed packages are covered by the lock file. */
const COMMON_INPUTS = ['package-lock.json', 'scripts/build'];

function filesOf(inputs: string[]): string[] {
  return inputs
    .filter((path) => existsSync(join(root, path)))
    .flatMap((path) => (statSync(join(root, path)).isDirectory() ? filesIn(path) : [path]))
    .filter((path) => !/\.test\.tsx?$/.test(path));
}

function hashOf(files: string[]): string {
  const hash = createHash('sha256');
  for (const file of files) hash.update(`\0${file}\0`).update(readFileSync(join(root, file)));
  return hash.digest('hex');
}

/** Whoever reads or runs the file meanwhile gets the old one or the new one, never a part. */
export function replaceFile(file: string, content: string | Uint8Array): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, content);
  renameSync(`${file}.${process.pid}`, file);
}

/** Builds a target unless what it was last built from is unchanged. */
export async function ensureBuilt(name: string, target: Target): Promise<void> {
  const stampFile = join(root, 'dist', '.stamps', `${name}.json`);
  const filesWith = (discovered: string[]): string[] => filesOf([...COMMON_INPUTS, ...target.inputs, ...discovered]);
  if (existsSync(stampFile) && existsSync(join(root, target.output))) {
    const stamp = JSON.parse(readFileSync(stampFile, 'utf8')) as Stamp;
    if (stamp.hash === hashOf(filesWith(stamp.discovered))) return;
  }
  const [started, startedAt] = [performance.now(), Date.now()];
  if (target.notice) console.error(target.notice);
  const discovered = await target.make();
  const files = filesWith(discovered);
  // A file that was saved during the build may not be in it.
  const edited = files.some((file) => {
    const { mtimeMs } = statSync(join(root, file));
    return mtimeMs > startedAt && mtimeMs <= Date.now();
  });
  replaceFile(stampFile, JSON.stringify({ discovered, hash: edited ? '' : hashOf(files) } satisfies Stamp));
  console.error(`Built ${name} in ${secondsSince(started)}`);
}
