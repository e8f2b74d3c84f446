import { cp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../workspace.ts';
import type { Target } from './target.ts';

/** Windows, types and source maps, and a second name for the same library. */
const UNUSED = /\/win32$|\.(map|ts)$|\/libonnxruntime(\.\d+){3}\.dylib$/;

/**
 * onnxruntime, beside the bundles. As a dependency of the package, its install script would download CUDA's files on
 * every Linux machine and fail the whole install where it cannot. The script is kept, for those who want them.
 */
export const onnxruntime: Target = {
  output: 'dist/node_modules',
  inputs: [],
  async make() {
    const output = join(root, onnxruntime.output);
    await rm(output, { recursive: true, force: true });
    const parts = { 'onnxruntime-node': ['bin', 'dist'], 'onnxruntime-common': ['dist'] };
    for (const [name, folders] of Object.entries(parts)) {
      for (const part of ['package.json', 'README.md', ...folders]) {
        const options = { recursive: true, filter: (path: string) => !UNUSED.test(path) };
        await cp(join(root, 'node_modules', name, part), join(output, name, part), options);
      }
    }
    const installer = 'onnxruntime-node/script/install.js';
    await build({
      entryPoints: [join(root, 'node_modules', installer)],
      outfile: join(output, installer),
      bundle: true,
      platform: 'node',
      logLevel: 'silent',
    });
    return [];
  },
};
