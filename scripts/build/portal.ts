import { existsSync } from 'node:fs';
import { cp, mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { root, run } from '../workspace.ts';
import type { Target } from './target.ts';

const source = join(root, 'apps', 'portal');

/** Next's standalone server, with the static files that Next leaves for a CDN put beside it. */
export const portal: Target = {
  output: 'dist/portal',
  notice: 'Building the portal. This can take a minute.',
  inputs: [
    ...['src', 'public', 'next.config.ts', 'tsconfig.json'].map((path) => `apps/portal/${path}`),
    'packages/client/src',
    'packages/specs/src',
  ],
  async make() {
    await run('next', ['build'], { cwd: source, env: { NODE_ENV: 'production' }, quiet: true });
    const standalone = join(source, '.next', 'standalone');
    for (const folder of ['.next/static', 'public'].filter((path) => existsSync(join(source, path)))) {
      await cp(join(source, folder), join(standalone, 'apps', 'portal', folder), { recursive: true });
    }
    await mkdir(join(root, 'dist'), { recursive: true });
    await rm(join(root, portal.output), { recursive: true, force: true });
    await rename(standalone, join(root, portal.output));
    return [];
  },
};
