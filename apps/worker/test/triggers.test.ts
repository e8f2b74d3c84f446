import { freePort } from '@slipway/service/free-port';
import { expect, it, onTestFinished, vi } from 'vitest';
import { MAIL_LOGIN, startMailServer } from '../../../packages/core/test/support/mail.ts';
import { startReceiver } from '../../../packages/core/test/support/receiver.ts';
import { manifest, openWorld } from '../../../packages/core/test/support/world.ts';
import { spawnWorker } from './support/workers.ts';

const world = await openWorld();
const { db } = world;

it('a schedule fires by itself, and receivers that were down at first get its messages', async () => {
  const [mailWas, receiverWas] = [
    await startMailServer(await freePort()),
    await startReceiver({ port: await freePort() }),
  ];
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
