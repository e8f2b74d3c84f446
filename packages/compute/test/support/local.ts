import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { processTable } from '../../src/processes/tree.ts';

const repository = resolve(import.meta.dirname, '../../../..');

export const cacheFolder = join(repository, '.cache');

export function scratchFolder(): string {
  return mkdtempSync(join(tmpdir(), 'slipway-compute-'));
}

/** Bundles the real runner into `folder`, so that a test never meets a stale one. */
export async function bundleRunner(folder: string): Promise<string> {
  const outfile = join(folder, 'runner.mjs');
  await build({
    entryPoints: [join(repository, 'apps/runner/src/main.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
  });
  return outfile;
}

export function stillRunning(pids: (string | number)[]): (string | number)[] {
  return pids.filter((pid) => processTable.find(Number(pid)));
}

/**
 * Prints the pids of a plain child, one in a session of its own, a daemon that has also lost its parent, and an orphan
 * without an environment. Each ignores SIGTERM if the shell does.
 */
export const SPREAD = `
sleep 600 & echo $!
"${process.execPath}" -e '
  const child = require("child_process").spawn("sleep", ["600"], { detached: true, stdio: "ignore" });
  console.log(String(child.pid)); setInterval(() => {}, 1000)' &
"${process.execPath}" -e '
  const child = require("child_process").spawn("sleep", ["600"], { detached: true, stdio: "ignore" });
  console.log(String(child.pid)); child.unref()'
(env -i /bin/sleep 600 & echo $!)
`;
