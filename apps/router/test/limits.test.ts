import { once } from 'node:events';
import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { deployment, endpoint } from './support/gateway.ts';
import { fakeReplica, INFER, routerFor, slowReplica, TOKEN } from './support/router.ts';

const MIB = 2 ** 20;

/** A request whose headers have been sent, and whose body is the test's to send. */
function begin(origin: string, headers: object) {
  const all = { authorization: `Bearer ${TOKEN}`, ...headers };
  const caller = request(origin + INFER, { method: 'POST', headers: all, agent: false }).on('error', () => {});
  caller.flushHeaders();
  onTestFinished(() => void caller.destroy());
  return caller;
}

async function setUp(limits: object, env?: Record<string, string>) {
  const replica = await slowReplica();
  const router = await routerFor(
    [
      deployment('scorer', [replica.origin], { endpoint: endpoint(limits) }),
      deployment('other', [(await fakeReplica()).origin]),
    ],
    env,
  );
  const expectAllFreed = async () => {
    await expect.poll(() => router.metric('router_requests_under_way')).toBe(0);
    expect(await router.metric('router_buffered_bytes')).toBe(0);
  };
  return { ...router, replica, expectAllFreed };
}

test.each([
  ['declared', { body: 'x'.repeat(1001) }],
  ['sent in chunks', { body: 'x'.repeat(MIB), headers: { 'transfer-encoding': 'chunked' } }],
  ['compressed', { body: gzipSync('x'.repeat(500_000)), headers: { 'content-encoding': 'gzip' } }],
])('a body over the limit gets 413 when %s', async (_, options) => {
  const { call, replica, expectAllFreed } = await setUp({ maxBodyBytes: 1000 });
  expect(await call(INFER, options)).toMatchObject({ status: 413, error: expect.stringContaining('Send fewer rows') });
  expect(replica.seen).toEqual([]);
  await expectAllFreed();
});

test('the 413 comes before the body does, and a caller who asks first is told whether to send it', async () => {
  const { origin } = await setUp({ maxBodyBytes: 1000 });
  for (const headers of [{}, { expect: '100-continue' }]) {
    const [reply] = await once(begin(origin, { 'content-length': 1e9, ...headers }), 'response');
    expect(reply.statusCode).toBe(413);
  }
  await once(begin(origin, { 'content-length': 1000, expect: '100-continue' }), 'continue');
});

test('a full queue answers 429 while the model is still busy, and takes requests again after', async () => {
  const { call, replica, expectAllFreed } = await setUp({ maxQueue: 2 });
  const admitted = [call(INFER), call(INFER)];
  const held = [await replica.next(), await replica.next()];
  expect(await call(INFER)).toMatchObject({
    status: 429,
    headers: { 'retry-after': '1' },
    error: expect.stringContaining('2 requests under way'),
  });
  for (const response of held) response.end('{}');
  expect(await Promise.all(admitted)).toMatchObject([{ status: 200 }, { status: 200 }]);
  await expectAllFreed();
  void replica.next().then((response) => response.end('{}'));
  expect((await call(INFER)).status).toBe(200);
});

test('a model that takes too long gets a 504, and its call is broken off', async () => {
  const { call, replica, expectAllFreed } = await setUp({ timeoutMs: 500 });
  const brokenOff = replica.next().then((response) => once(response, 'close'));
  expect(await call(INFER)).toMatchObject({ status: 504, error: expect.stringContaining('within 0.5 s') });
  await brokenOff;
  await expectAllFreed();
});

test("a body that stalls gets a 408, which is not the model's failure", async () => {
  const { origin, expectAllFreed } = await setUp({ timeoutMs: 100 });
  const caller = begin(origin, { 'content-length': 100 });
  caller.write('{');
  expect((await once(caller, 'response'))[0].statusCode).toBe(408);
  await expectAllFreed();
});

test('a caller who leaves, while sending or while waiting, frees what it held', async () => {
  const { origin, replica, metric, expectAllFreed, close, gateway } = await setUp({});
  const callers = [begin(origin, { 'content-length': MIB }), begin(origin, {}).end('{}')];
  await replica.next();
  await expect.poll(() => metric('router_buffered_bytes')).toBeGreaterThan(MIB);
  for (const caller of callers) caller.destroy();
  await expectAllFreed();
  expect(await metric('router_requests_total', 'code="499"')).toBe(2);
  // The wait of the one who gave up on the model counts against its revision.
  await close();
  const traffic = gateway.reports.flatMap((report) => report.traffic).filter(({ revision }) => revision === 1);
  expect(traffic).toMatchObject([{ requests: 1, refused: 0, errors: 0, latency: expect.arrayContaining([1]) }]);
});

test('a flood of one endpoint holds at most half the memory, and leaves the others working', async () => {
  const { call, replica, metric, expectAllFreed } = await setUp({}, { SLIPWAY_ROUTER_MEMORY: '16Mi' });
  const body = Buffer.alloc(MIB, ' ');
  const statuses: number[] = [];
  const flood = Array.from({ length: 40 }, async () => statuses.push((await call(INFER, { body })).status));
  await expect.poll(() => statuses.length + replica.seen.length).toBe(40);
  expect(statuses).toEqual(Array(33).fill(429));
  expect(await metric('router_buffered_bytes')).toBeLessThanOrEqual(8 * MIB);
  expect((await call(INFER.replace('scorer', 'other'), { body })).status).toBe(200);
  for (const _ of replica.seen) (await replica.next()).end('{}');
  await Promise.all(flood);
  expect(statuses.slice(33)).toEqual(Array(7).fill(200));
  await expectAllFreed();
});

test('a reply that could never fit in memory is broken off, with the name of the setting', async () => {
  const { call, replica, expectAllFreed } = await setUp({}, { SLIPWAY_ROUTER_MEMORY: '16Mi' });
  void replica.next().then((response) => response.end(Buffer.alloc(17 * MIB)));
  expect(await call(INFER)).toMatchObject({ status: 413, error: expect.stringContaining('SLIPWAY_ROUTER_MEMORY') });
  await expectAllFreed();
});

test('a caller who never reads its reply is cut off', async () => {
  const { origin, replica, expectAllFreed } = await setUp({ timeoutMs: 500 });
  begin(origin, {})
    .on('response', (reply) => reply.on('error', () => {}))
    .end('{}');
  (await replica.next()).end(Buffer.alloc(32 * MIB));
  await expectAllFreed();
});
