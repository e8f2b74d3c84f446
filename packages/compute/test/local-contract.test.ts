import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { LocalCompute } from '../src/index.ts';
import { describeCompute } from './contract.ts';
import { bundleRunner, cacheFolder, scratchFolder } from './support/local.ts';

const home = scratchFolder();
const runnerPath = await bundleRunner(home);
afterAll(() => rmSync(home, { recursive: true }));

describeCompute('LocalCompute', {
  connect: (gatewayUrl) =>
    new LocalCompute({
      folder: join(home, 'attempts'),
      volumeStore: join(home, 'volumes'),
      cacheFolder,
      gatewayUrl,
      runnerPath,
    }),
  image: null,
  node: process.execPath,
});
