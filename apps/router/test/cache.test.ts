import { expect, test } from 'vitest';
import { deployment, endpoint } from './support/gateway.ts';
import { INFER, routerFor } from './support/router.ts';
import { echoOf, modelReplica, row } from './support/tensors.ts';

async function setUp(settings = {}, predict: Parameters<typeof modelReplica>[0] = echoOf) {
  const replica = await modelReplica(predict);
  const cached = endpoint({ cache: { ttlMs: 60_000, maxBytes: 2 ** 20, ...settings } });
  const table = (revision: number) => [
    deployment('scorer', [replica.origin], { endpoint: cached, target: { revision } }),
  ];
  const router = await routerFor(table(1));
  const verdicts = async (...bodies: string[]) => {
    const found = [];
    for (const body of bodies) found.push((await router.call(INFER, { body })).headers['x-slipway-cache']);
    return found.join(' ');
  };
  return { ...router, replica, table, verdicts };
}

test('the same tensors are answered from memory however they are written, but only to those who may ask', async () => {
  const { call, verdicts, replica, metric } = await setUp();
  expect(await verdicts(row(1), row('1.0', { id: 'other' }), ` ${row(1)}`)).toBe('miss hit hit');
  expect(replica.calls).toHaveLength(1);
  expect(await metric('router_cache_requests_total', 'result="hit"')).toBe(2);
  expect((await call(INFER, { body: row(1), token: null })).status).toBe(401);
});

test('other values, datatypes, parameters or outputs are other requests', async () => {
  const { verdicts } = await setUp();
  const bodies = [
    row(1),
    row(1, { datatype: 'FP32' }),
    row('9007199254740992', { datatype: 'INT64' }),
    row('9007199254740993', { datatype: 'INT64' }),
    row(1, { parameters: { seed: 1 } }),
    row(1, { outputs: [{ name: 'x' }] }),
  ];
  expect(await verdicts(...bodies)).not.toContain('hit');
  expect(await verdicts(...bodies)).not.toContain('miss');
});

test('a failure, a step of a sequence and a request with no-store are not kept, and no-cache asks again', async () => {
  const { call, verdicts, replica } = await setUp({}, (body, response) =>
    body.includes('[13]') ? response.writeHead(500).end('{"error":"unlucky"}') : echoOf(body),
  );
  const step = row(1, { parameters: { sequence_id: 4 } });
  await verdicts(row(13), row(13), step, step);
  await call(INFER, { body: row(2), headers: { 'cache-control': 'no-store' } });
  expect(await verdicts(row(2), row(2))).toBe('miss hit');
  await call(INFER, { body: row(2), headers: { 'cache-control': 'no-cache' } });
  expect(replica.calls).toHaveLength(7);
});

test('an answer lasts until its time is up', async () => {
  const { verdicts, replica } = await setUp({ ttlMs: 50 });
  await expect.poll(() => verdicts(row(1)).then(() => replica.calls.length)).toBe(2);
});

test("a new revision does not give the old one's answers", async () => {
  const { call, verdicts, gateway, table } = await setUp();
  await verdicts(row(1));
  gateway.publish({ deployments: table(2) });
  await call('/serve/demo/v2/models/scorer/versions/2');
  expect(await verdicts(row(1), row(1))).toBe('miss hit');
});

test('a full cache drops what was used longest ago, and a deleted deployment keeps nothing', async () => {
  const { verdicts, metric, gateway } = await setUp({ maxBytes: 2500 });
  expect(await verdicts(...[1, 2, 1, 3, 1, 2].map((value) => row(value)))).toBe('miss miss hit miss hit miss');
  expect(await metric('router_cached_bytes')).toSatisfy((bytes) => bytes > 0 && bytes <= 2500);
  gateway.publish({ deployments: [] });
  await expect.poll(() => metric('router_cached_bytes')).toBe(0);
});
