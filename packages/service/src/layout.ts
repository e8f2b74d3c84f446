import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

function findRoot(from: string): string {
  if (existsSync(join(from, 'bin', 'slipway.js'))) return from;
  if (dirname(from) === from) throw new Error('This copy of Slipway is incomplete: bin/slipway.js is missing.');
  return findRoot(dirname(from));
}

/** The checkout or the installed package, whether this code runs from its source or from a bundle in `dist`. */
export const installRoot = findRoot(import.meta.dirname);

export const migrationsFolder = join(installRoot, 'prisma', 'migrations');
export const infraFolder = join(installRoot, 'infra');
export const pythonSdkFolder = join(installRoot, 'packages', 'python');
export const examplesFolder = join(installRoot, 'examples');

/** The bundle of one of Slipway's own programs. */
export function programPath(name: 'gateway' | 'worker' | 'router' | 'runner' | 'onnx-server' | 'cli'): string {
  return join(installRoot, 'dist', `${name}.js`);
}
