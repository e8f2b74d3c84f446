import { join } from 'node:path';
import { ensureEnvironment } from '@slipway/compute/python';
import { filesIn, root, run } from '../workspace.ts';

const TOOLS = ['ruff==0.17.8', 'mypy==2.5.0', 'numpy==2.2.6', 'pytest==8.4.2'];

const isTest = (file: string): boolean => /(^|\/)(e2e|tests?)\/|(^|\/)test_[^/]*$/.test(file);

/** Lints all Python, checks the types of what is not a test, and runs the SDK's tests. */
export async function checkPython(): Promise<void> {
  const cacheFolder = process.env.SLIPWAY_CACHE_DIR || join(root, '.cache');
  const { bin } = await ensureEnvironment(
    { python: '>=3.10,<3.14', requirements: TOOLS },
    { cacheFolder, log: console.log },
  );
  const env = { RUFF_CACHE_DIR: join(cacheFolder, 'ruff'), MYPY_CACHE_DIR: join(cacheFolder, 'mypy') };
  const files = filesIn('.').filter((file) => file.endsWith('.py'));
  await run(join(bin, 'ruff'), ['check', ...files], { env });
  await run(join(bin, 'ruff'), ['format', '--check', ...files], { env });
  await run(
    join(bin, 'mypy'),
    files.filter((file) => !isTest(file)),
    { env },
  );
  await run(join(bin, 'pytest'), ['--quiet', '-p', 'no:cacheprovider', 'packages/python'], { env });
}
