import { expect, test } from 'vitest';
import { deployment, target } from './support/gateway.ts';
import { INFER, routerFor } from './support/router.ts';
import { echoOf, modelReplica, row, valuesIn } from './support/tensors.ts';

async function setUp(predict: Parameters<typeof modelReplica>[0], percent = 100, env = {}) {
  const stable = await modelReplica((body, response) =>
    valuesIn(body) === '0' ? response.writeHead(400).end('{}') : echoOf(body),
  );
  const copied = await modelReplica(predict);
  const targets = [target([stable.origin]), target([copied.origin], { revision: 2, weight: 0 })];
  const router = await routerFor(
    [deployment('scorer', [], { targets, shadow: { revision: 2, percent, tolerance: 1e-3 } })],
    env,
  );
  return { ...router, copied };
}

test("callers get the stable revision's answers, and the gateway hears how far the shadow's agree", async () => {
  const answers = { 1: '1', 2: '2.001', 3: '3.1' };
  const { call, metric, gateway, close, copied } = await setUp((body, response) =>
    answers[valuesIn(body)]
      ? echoOf(row(answers[valuesIn(body)]))
      : response.writeHead(500).end('{"error":"No memory."}'),
  );
  expect((await call(INFER, { body: row(0) })).status).toBe(400);
  for (const value of ['1', '2', '3', '4']) {
    const { text, headers } = await call(INFER, { body: row(value), headers: { 'x-request-id': `request-${value}` } });
    expect([valuesIn(text), headers['x-slipway-revision']]).toEqual([value, '1']);
    await expect.poll(() => metric('router_shadow_requests_total')).toBe(Number(value));
  }
  await close();
  expect(copied.calls).toHaveLength(4);
  const comparisons = gateway.reports.flatMap(({ traffic }) => traffic.flatMap(({ comparison }) => comparison ?? []));
  expect(comparisons.reduce((sum, { agreed }) => sum + agreed, 0)).toBe(2);
  expect(comparisons.flatMap(({ disagreements }) => disagreements)).toEqual([
    { requestId: 'request-3', difference: 'output "x", value 0: 3 here, 3.1 in the shadow.' },
    { requestId: 'request-4', difference: 'The shadow failed with 500. No memory.' },
  ]);
});

test('a shadow that hangs delays nobody, and copies are skipped once it has fallen behind', async () => {
  const { call, metric } = await setUp(() => new Promise(() => {}));
  const replies = await Promise.all(Array.from({ length: 70 }, () => call(INFER)));
  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([200]));
  expect(await metric('router_shadow_requests_total', 'skipped')).toBe(6);
});

test('the copies that a stalled shadow holds leave the memory to real requests', async () => {
  const { call, metric } = await setUp(() => new Promise(() => {}), 100, { SLIPWAY_ROUTER_MEMORY: '16Mi' });
  const body = row(String(Array(25_000).fill(1)));
  for (let count = 0; count < 25; count++) expect((await call(INFER, { body })).status).toBe(200);
  expect(await metric('router_shadow_requests_total', 'skipped')).toBe(23);
});

test.each([
  [0, INFER],
  [100, INFER.replace('infer', 'versions/1/infer')],
])('with %i per cent, %s is not copied', async (percent, path) => {
  const { call, copied } = await setUp(echoOf, percent);
  await call(path, { body: row(1) });
  await call(INFER.replace('infer', 'versions/2/infer'), { body: row(2) });
  expect(copied.calls.map(valuesIn)).toEqual(['2']);
});
