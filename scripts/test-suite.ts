/** `npm run test:faults` and the like: a folder of `e2e` that is too slow for `npm test`. */
import { join } from 'node:path';
import { buildTargets } from './build/all.ts';
import { main, root, run } from './workspace.ts';

process.env.SLIPWAY_CACHE_DIR ||= join(root, '.cache');

await main(async ([suite = '', ...args]) => {
  await buildTargets();
  await run('vitest', ['run', '--project', suite, ...args]);
});
