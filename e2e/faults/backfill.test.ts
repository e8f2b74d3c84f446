import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { spawnWorker } from '../../apps/worker/test/support/workers.ts';
import { manifest, openWorld } from '../../packages/core/test/support/world.ts';

const world = await openWorld();
const { db } = world;
const SEED = Number(process.env.E2E_SEED ?? 1);
const KILLS = 6;
const slowly = { timeout: 180_000, interval: 200 };

it('three workers, killed at random, fire each of 500 slots once', async () => {
  const { name: project } = await world.team();
  const slots = Array.from({ length: 500 }, (_, hour) => new Date(Date.UTC(2026, 0, 1, hour)).toISOString());
  const workers = [spawnWorker(world), spawnWorker(world), spawnWorker(world)];
  await world.apply(
    project,
    manifest('Pipeline', 'flow', { steps: { work: { run: 'true' } } }),
    manifest('Trigger', 'past', {
      pipeline: 'flow',
      cron: '@hourly',
      backfill: { start: slots[0], end: slots[499] },
      maxConcurrency: 40,
    }),
  );

  const kills = await fc.sample(fc.noBias(fc.tuple(fc.integer({ min: 1, max: 499 }), fc.nat(2))), {
    seed: SEED,
    numRuns: KILLS,
  });
  for (const [runs, victim] of kills.sort(([a], [b]) => a - b)) {
    await expect.poll(() => db.run.count(), { ...slowly, interval: 50 }).toBeGreaterThanOrEqual(runs);
    await workers[victim]();
    workers[victim] = spawnWorker(world);
  }
  await expect.poll(async () => (await db.trigger.findFirst()).state, slowly).not.toBe('RUNNING');

  const runs = await db.run.findMany({ orderBy: { logicalTime: 'asc' }, include: { firing: true } });
  expect(runs.map(({ logicalTime }) => logicalTime.toISOString())).toEqual(slots);
  expect(new Set(runs.map(({ state, firing }) => `${state} ${firing.state}`))).toEqual(
    new Set(['SUCCEEDED SUCCEEDED']),
  );
  expect([await db.attempt.count(), (await db.trigger.findFirst()).state]).toEqual([500, 'SUCCEEDED']);
  const goingAt = (moment: Date) =>
    runs.filter(({ firing }) => firing.startedAt <= moment && moment < firing.finishedAt).length;
  expect(Math.max(...runs.map(({ firing }) => goingAt(firing.startedAt)))).toBe(40);
});
