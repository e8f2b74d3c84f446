import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { filesIn, root } from '../workspace.ts';
import { replaceFile, type Target } from './target.ts';

const SOURCE = 'packages/python/adapters';

/** The Python adapters travel with the runner, so that a runtime's image or environment needs nothing of ours. */
export function withAdapters(runner: Target): Target {
  return {
    ...runner,
    inputs: [SOURCE],
    make() {
      for (const file of filesIn(SOURCE).filter((path) => path.endsWith('.py')))
        replaceFile(join(root, 'dist', 'adapters', relative(SOURCE, file)), readFileSync(join(root, file)));
      return runner.make();
    },
  };
}
