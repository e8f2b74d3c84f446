/** `npm run test:faults`: kills Slipway's own processes under load. E2E_SEED chooses the moments. */
import { join } from 'node:path';
import { buildTargets } from './build/all.ts';
import { main, root, run } from './workspace.ts';

process.env.SLIPWAY_CACHE_DIR ||= join(root, '.cache');

await main(async (args) => {
  await buildTargets();
  await run('vitest', ['run', '--project', 'faults', ...args]);
});
