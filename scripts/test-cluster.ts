/** `npm run test:cluster [-- --hold | <vitest's arguments>]`. The work is in e2e/cluster, which is test code. */
import { buildTargets } from './build/all.ts';
import { main, run } from './workspace.ts';

await main(async (args) => {
  if (process.platform !== 'linux' || process.getuid?.() !== 0) {
    throw new Error('The cluster tests build images and make namespaces, so they need Linux and root.');
  }
  await buildTargets();
  await run(process.execPath, ['e2e/cluster/harness/main.ts', ...args]);
});
