import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: join(import.meta.dirname, '..', '..'),
  test: {
    // They share one small node and its one GPU.
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 600_000,
    expect: { poll: { timeout: 120_000, interval: 200 } },
    projects: [
      { extends: true, test: { name: 'parts', include: ['e2e/cluster/*.test.ts'] } },
      {
        extends: true,
        test: {
          name: 'installed',
          globalSetup: 'e2e/cluster/installed/setup.ts',
          include: [
            'e2e/cluster/installed/*.test.ts',
            'e2e/serving/shared.test.ts',
            'e2e/journeys/{main-job,jobs,sharing,pipelines,python,triggers,registry}.test.ts',
            'e2e/serving/rollouts.test.ts',
          ],
        },
      },
    ],
  },
});
