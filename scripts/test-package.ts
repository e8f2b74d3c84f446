/** `npm run test:package`: installs Slipway outside the clone, as its users do. */
import { main, run } from './workspace.ts';

await main((args) => run('vitest', ['run', '--project', 'package', ...args]));
