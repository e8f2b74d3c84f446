/** The cluster reaches no index, so the tests bring the packages of two runtimes along. */
import { hash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import lightgbm from '../../../packages/core/src/runtimes/catalog/lightgbm.json' with { type: 'json' };
import python from '../../../packages/core/src/runtimes/catalog/python.json' with { type: 'json' };
import { run } from '../../../scripts/workspace.ts';
import { cacheFolder } from './tools.ts';

const LOCKS = [lightgbm, python].map(({ environment }) => environment.requirements.join('\n'));
/** Those of the images. */
const TARGET = ['--python-version=3.11', '--only-binary=:all:'];

export const wheelsFolder = join(cacheFolder, `wheels-${hash('sha256', LOCKS.join()).slice(0, 12)}`);

/** Where the installed release finds them. */
export const WHEELS_PORT = 19_380;

export async function downloadWheels(): Promise<void> {
  if (existsSync(wheelsFolder)) return;
  const [draft, list] = [`${wheelsFolder}.draft`, join(cacheFolder, 'wheels.txt')];
  mkdirSync(draft, { recursive: true });
  for (const lock of LOCKS) {
    writeFileSync(list, lock);
    await run('python3', ['-m', 'pip', 'download', '--no-deps', ...TARGET, '--dest', draft, '-r', list], {
      quiet: true,
    });
  }
  renameSync(draft, wheelsFolder);
}
