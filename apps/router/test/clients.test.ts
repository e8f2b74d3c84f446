import { hash } from 'node:crypto';
import { expect, test } from 'vitest';
import { deployment, endpoint, grant } from './support/gateway.ts';
import { fakeReplica, INFER, routerFor, TOKEN } from './support/router.ts';

const client = (name: string, token: string, expiresAt: number | null = null) => ({
  name,
  hash: hash('sha256', token),
  expiresAt,
});
const basic = (pair: string) => ({
  token: null,
  headers: { authorization: `Basic ${Buffer.from(pair).toString('base64')}` },
});

async function setUp(changes: object, env?: Record<string, string>) {
  const { origin, seen } = await fakeReplica();
  const table = (own: object) => [
    deployment('scorer', [origin], { endpoint: endpoint(own) }),
    deployment('other', [origin]),
  ];
  const router = await routerFor(table(changes), env);
  return {
    ...router,
    seen,
    statusOf: async (options: object, path = INFER) => (await router.call(path, options)).status,
    change: (own: object) => router.gateway.publish({ deployments: table(own) }),
  };
}

test('a public endpoint needs no token and opens nothing else, until it is made private', async () => {
  const { statusOf, change } = await setUp({ public: true });
  expect([await statusOf({ token: null }), await statusOf({ token: 'made-up' })]).toEqual([200, 200]);
  expect(await statusOf({ token: null }, '/serve/demo/v2/health/ready')).toBe(200);
  expect(await statusOf({ token: null }, INFER.replace('scorer', 'other'))).toBe(401);
  change({});
  await expect.poll(() => statusOf({ token: null })).toBe(401);
});

test('a client token works as Bearer, or as Basic under its name, at its own endpoint until it is removed', async () => {
  const { call, statusOf, change, seen } = await setUp({
    clients: [client('shop', 'pass:wörd'), client('app', 'key'), client('old', 'late', 1)],
  });
  expect([await statusOf({ token: 'key' }), await statusOf(basic('shop:pass:wörd'))]).toEqual([200, 200]);
  for (const pair of ['shop:key', 'app:', 'key', ':key']) expect(await statusOf(basic(pair)), pair).toBe(401);
  expect(await statusOf({ token: 'key' }, INFER.replace('scorer', 'other'))).toBe(401);
  expect((await call(INFER, { token: 'late' })).error).toContain('client token has expired');
  expect(seen.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  change({ clients: [client('shop', 'pass:wörd')] });
  await expect.poll(() => statusOf({ token: 'key' })).toBe(401);
});

test("an API token works as Basic's password, under any name", async () => {
  expect(await (await setUp({})).statusOf(basic(`anyone:${TOKEN}`))).toBe(200);
});

const rateLimit = { perSecond: 0.01, burst: 2 };

test('each token has its own rate limit, on predictions alone', async () => {
  const { call, statusOf, gateway, seen } = await setUp({ rateLimit, clients: [client('app', 'key')] });
  gateway.publish({ tokens: [grant(TOKEN, ['demo']), grant('colleague', ['demo'])] });
  for (const token of [TOKEN, 'colleague', 'key']) {
    expect([await statusOf({ token }), await statusOf({ token }), await statusOf({ token })]).toEqual([200, 200, 429]);
  }
  expect(seen).toHaveLength(6);
  const { headers, error } = await call(INFER);
  expect(error).toContain('0.01 requests a second');
  expect(headers['x-slipway-revision']).toBe('1');
  expect(Number(headers['retry-after'])).toBeGreaterThan(50);
  expect(await statusOf({}, INFER.replace('infer', 'ready'))).toBe(200);
});

test.each([
  ['loopback', 200],
  ['192.0.2.0/24', 429],
])('strangers are limited by address, which a proxy gives only if trusted (%s)', async (proxies, status) => {
  const { statusOf } = await setUp({ rateLimit, public: true }, { SLIPWAY_TRUSTED_PROXIES: proxies });
  const from = (address: string, token: string) => statusOf({ token, headers: { 'x-forwarded-for': address } });
  expect([await from('198.51.100.1', 'a'), await from('198.51.100.1', 'b'), await from('198.51.100.1', 'c')]).toEqual([
    200, 200, 429,
  ]);
  expect(await from('198.51.100.2', 'd')).toBe(status);
});
