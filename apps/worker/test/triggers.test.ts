import * as fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { MAIL_LOGIN, startMailServer } from '../../../packages/core/test/support/mail.ts';
import { startReceiver } from '../../../packages/core/test/support/receiver.ts';
import { manifest, openWorld } from '../../../packages/core/test/support/world.ts';
import { spawnWorker } from './support/workers.ts';

const world = await openWorld();
const { db } = world;
const SEED = Number(process.env.SEED ?? 1);
const KILLS = 6;
const slowly = { timeout: 180_000, interval: 200 };

it('three workers, killed at random, fire each of 500 slots once', { timeout: 400_000 }, async () => {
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

it('a schedule fires by itself, and receivers that were down at first get its messages', async () => {
  const [mailWas, receiverWas] = [await startMailServer(), await startReceiver()];
  await Promise.all([mailWas.close(), receiverWas.close()]);
  const { name: project } = await world.team();
  const rule = {
    events: ['job.succeeded'],
    email: ['team@example.com'],
    slack: { secret: 'slack' },
    webhook: { url: `${receiverWas.url}/hook`, secret: 'key' },
  };
  const kill = spawnWorker(world);
  // Held still, so that the slot lies ahead however long applying takes.
  vi.setSystemTime(Date.now());
  await world
    .apply(
      project,
      manifest('SharedSecret', 'mail', { type: 'smtp', data: MAIL_LOGIN }),
      manifest('Settings', 'system', { smtp: { ...mailWas.smtp, secret: 'mail' }, allowedAddresses: ['127.0.0.1'] }),
      manifest('Secret', 'slack', { data: { value: `${receiverWas.url}/slack` } }),
      manifest('Secret', 'key', { data: { value: 'the signing key' } }),
      manifest('Trigger', 'daily', {
        job: { run: 'true' },
        interval: '24h',
        anchor: new Date(Date.now() + 2000).toISOString(),
        notifications: [rule],
      }),
    )
    .finally(vi.useRealTimers);
  const log = () => db.delivery.findMany({ orderBy: { channel: 'asc' } });
  await expect
    .poll(async () => (await log()).map(({ attempts }) => attempts[0]?.answer))
    .toEqual(Array(3).fill(expect.stringContaining('ECONNREFUSED')));

  const [mail, receiver] = [await startMailServer(mailWas.smtp.port), await startReceiver({ port: receiverWas.port })];
  onTestFinished(async () => kill().then(mail.close));
  await expect.poll(async () => (await log()).map(({ state }) => state)).toEqual(Array(3).fill('DELIVERED'));
  expect(mail.inbox).toMatchObject([{ subject: `[${project}] The job daily succeeded` }]);
  expect(receiver.received.map(({ path }) => path).sort()).toEqual(['/hook', '/slack']);
});
