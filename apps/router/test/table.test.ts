import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deployment, grant, routingKey } from './support/gateway.ts';
import { controlPlane, fakeReplica, INFER, TOKEN } from './support/router.ts';

async function setUp() {
  const replica = await fakeReplica();
  return { replica, ...(await controlPlane([deployment('scorer', [replica.origin])])) };
}

test('requests are served from memory, and a revocation is pushed', async () => {
  const { gateway, start } = await setUp();
  const { call } = await start();
  await expect.poll(() => gateway.waits).toEqual([0, 25]);
  for (let count = 0; count < 5; count++) expect((await call(INFER)).status).toBe(200);
  expect(gateway.waits).toEqual([0, 25]);
  gateway.publish({ tokens: [] });
  await expect.poll(async () => (await call(INFER)).status).toBe(401);
});

test('a new token, deployment, replica or revision works at once, ahead of the push', async () => {
  const { gateway, replica, start } = await setUp();
  const { call } = await start();
  gateway.become('lagging');
  gateway.publish({ tokens: [grant(TOKEN, ['demo']), grant('new', ['demo'])] });
  expect((await call(INFER, { token: 'new' })).status).toBe(200);

  const path = '/serve/demo/v2/models/fresh/infer';
  gateway.publish({ deployments: [deployment('fresh', [], { unavailable: 'It is starting.' })] });
  expect(await call(path)).toMatchObject({ status: 503, error: 'It is starting.', headers: { 'retry-after': '1' } });
  gateway.publish({ deployments: [deployment('fresh', [replica.origin])] });
  expect((await call(path)).status).toBe(200);
  gateway.publish({ deployments: [deployment('fresh', [replica.origin], { target: { revision: 2 } })] });
  expect((await call('/serve/demo/v2/models/fresh/versions/2/infer')).headers['x-slipway-revision']).toBe('2');
});

test('misses that come together share their questions to the gateway', async () => {
  const { gateway, start } = await setUp();
  const { call } = await start();
  const replies = await Promise.all(Array.from({ length: 200 }, (_, n) => call(INFER, { token: `unknown-${n}` })));
  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([401]));
  expect(gateway.waits.length).toBeLessThan(50);
});

test.each(['down', 'without database', 'silent', 'garbled'] as const)(
  'with the gateway %s, serving goes on, through a restart too',
  async (mood) => {
    const { gateway, start } = await setUp();
    const first = await start();
    gateway.become(mood);
    expect((await first.call(INFER, { token: 'made-up' })).status).toBe(401);
    expect((await first.call(INFER)).status).toBe(200);
    await first.close();

    const second = await start();
    expect((await second.call('/readyz')).status).toBe(200);
    expect((await second.call(INFER)).status).toBe(200);
    gateway.publish({ tokens: [] });
    gateway.become('well');
    await expect.poll(async () => (await second.call(INFER)).status).toBe(401);
  },
);

test('the snapshot is private, holds no token, and does not bring back one revoked meanwhile', async () => {
  const { gateway, home, start } = await setUp();
  await (await start()).close();
  const file = join(home, 'router', 'table.json');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(readFileSync(file, 'utf8')).not.toContain(TOKEN);
  gateway.publish({ tokens: [] });
  expect((await (await start()).call(INFER)).status).toBe(401);
});

test('with a broken snapshot and no gateway, the router is alive but unready until a table comes', async () => {
  const { gateway, home, start } = await setUp();
  mkdirSync(join(home, 'router'));
  writeFileSync(join(home, 'router', 'table.json'), '{"confirmedAt":');
  gateway.become('down');
  const { call } = await start();
  expect([(await call('/healthz')).status, (await call('/readyz')).status]).toEqual([200, 503]);
  expect(await call(INFER)).toMatchObject({ status: 503, error: expect.stringContaining('since it started') });
  expect((await call(INFER, { token: routingKey })).status).toBe(503);
  gateway.become('well');
  await expect.poll(async () => (await call('/readyz')).status).toBe(200);
  expect((await call(INFER)).status).toBe(200);
});

test('tokens stop working once the table is too stale, and a restart does not renew it', async () => {
  const { gateway, start } = await setUp();
  const settings = { SLIPWAY_ROUTER_MAX_STALE: '2s' };
  const first = await start(settings);
  gateway.become('down');
  await expect.poll(async () => (await first.call(INFER)).error).toContain('SLIPWAY_ROUTER_MAX_STALE');
  await first.close();

  const { call } = await start(settings);
  expect([(await call(INFER)).status, (await call('/readyz')).status]).toEqual([503, 503]);
  gateway.become('well');
  expect((await call(INFER)).status).toBe(200);
});
