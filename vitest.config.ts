import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Vite would pick graphql's ES build while Node gives its CommonJS one to Pothos and Apollo, and the two do not mix.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    // Most tests wait for a database or a process, so even two cores have room for two.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['{apps,packages}/*/src/**/*.test.ts', 'scripts/**/*.test.ts'] },
      },
      {
        extends: true,
        test: {
          name: 'integration',
          include: ['{apps,packages}/*/test/**/*.test.ts'],
          testTimeout: 60_000,
          hookTimeout: 120_000,
          expect: { poll: { timeout: 30_000, interval: 25 } },
        },
      },
      ...['journeys', 'serving', 'runtimes', 'faults', 'peers'].map((name) => ({
        extends: true as const,
        test: {
          name,
          include: [`e2e/${name}/**/*.test.ts`],
          testTimeout: 600_000,
          hookTimeout: 600_000,
          expect: { poll: { timeout: 120_000, interval: 100 } },
        },
      })),
      {
        extends: true,
        test: { name: 'package', include: ['e2e/package/*.test.ts'], testTimeout: 1_200_000, hookTimeout: 600_000 },
      },
    ],
  },
});
