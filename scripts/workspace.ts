import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { messageOf } from '@slipway/specs/errors';

export const root = join(import.meta.dirname, '..');

const GENERATED = new Set(['node_modules', 'dist', 'generated', '__pycache__', 'test-results', 'playwright-report']);

/** The files that people wrote below `folder`, relative to the root and sorted. */
export function filesIn(folder: string, base = root): string[] {
  if (!existsSync(join(base, folder))) return [];
  return readdirSync(join(base, folder), { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.') && !GENERATED.has(name))
    .flatMap((entry) => (entry.isDirectory() ? filesIn(join(folder, entry.name), base) : [join(folder, entry.name)]))
    .sort();
}

interface RunOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** Shows the program's output only if it fails. */
  quiet?: boolean;
}

/** Runs one of the workspace's tools, on this Node, and throws unless it succeeds. */
export async function run(program: string, args: string[], { cwd = root, env, quiet }: RunOptions = {}): Promise<void> {
  const PATH = [dirname(process.execPath), join(root, 'node_modules', '.bin'), process.env.PATH].join(delimiter);
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, PATH, CHECKPOINT_DISABLE: '1', NEXT_TELEMETRY_DISABLED: '1', ...env },
    stdio: quiet ? ['ignore', 'pipe', 'pipe'] : 'inherit',
  });
  const output: Buffer[] = [];
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk: Buffer) => output.push(chunk));
  const [code] = await once(child, 'close');
  if (code === 0) return;
  process.stderr.write(Buffer.concat(output));
  throw new Error(`"${[basename(program), ...args.slice(0, 2)].join(' ')}" failed.`);
}

export function secondsSince(start: number): string {
  return `${((performance.now() - start) / 1000).toFixed(1)} s`;
}

/** The entries that the command line names, in their own order; all of them when it names none. */
export function chosen<Entry>(entries: Record<string, Entry>, names: string[]): [string, Entry][] {
  const unknown = names.find((name) => !Object.hasOwn(entries, name));
  if (unknown) throw new Error(`There is no "${unknown}". Choose from: ${Object.keys(entries).join(', ')}.`);
  return Object.entries(entries).filter(([name]) => names.length === 0 || names.includes(name));
}

/** Runs a script's body. A failure is one line and exit status 1. */
export async function main(body: (args: string[]) => Promise<void>): Promise<void> {
  await body(process.argv.slice(2)).catch((error: unknown) => {
    console.error(messageOf(error));
    process.exit(1);
  });
}
