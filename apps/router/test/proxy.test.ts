import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test } from 'vitest';
import { deployment } from './support/gateway.ts';
import { BODY, fakeReplica, INFER, routerFor, slowReplica, TOKEN } from './support/router.ts';

const routerTo = (...replicas: { origin: string }[]) =>
  routerFor([
    deployment(
      'scorer',
      replicas.map(({ origin }) => origin),
    ),
  ]);

test('a large body and its reply pass through byte for byte', async () => {
  const { call } = await routerTo(await fakeReplica());
  const body = `[${'9007199254740993,'.repeat(500_000)}"é"]`;
  expect((await call(INFER, { body })).text === body).toBe(true);
});

test.each(['utf8', 'utf16le'] as const)('a body saved as %s with a byte-order mark arrives plain', async (encoding) => {
  const { call } = await routerTo(await fakeReplica());
  expect((await call(INFER, { body: Buffer.from(`\uFEFF${BODY}`, encoding) })).text).toBe(BODY);
});

test('a member is told what is wrong with a name, a revision or a deployment', async () => {
  const { call } = await routerFor([
    deployment('scorer', [(await fakeReplica()).origin]),
    deployment('stopped', [], { unavailable: 'The deployment is stopped.' }),
  ]);
  const models = '/serve/demo/v2/models';
  expect((await call(`${models}/scorre/infer`)).error).toContain('Did you mean "scorer"?');
  expect((await call(`${models}/scorer/versions/9/infer`)).error).toContain('serves revision 1, not "9"');
  expect(await call(`${models}/stopped/ready`)).toMatchObject({ status: 400, error: 'The deployment is stopped.' });
});

test.each([
  [500, JSON.stringify({ error: 'Traceback (most recent call last):\n  File "m.py", line 1' }), 500, 'log says why'],
  [500, JSON.stringify({ error: 'Error: no\n    at run (/srv/model.js:1:2)' }), 500, 'log says why'],
  [500, 'x'.repeat(1e6), 500, 'log says why'],
  [401, '{"error":"bad token"}', 502, 'answered 401'],
  [503, '{"error":"The queue is full."}', 503, 'The queue is full.'],
  [422, '{"detail":[{"loc":["body","inputs",0,"parameters"],"msg":"is odd"}]}', 400, 'inputs[0].parameters: is odd.'],
])("a model server's failure is put in plain words (%#)", async (given, body, status, words) => {
  const { call } = await routerTo(await fakeReplica((response) => response.writeHead(given).end(body)));
  expect(await call(INFER)).toMatchObject({ status, error: expect.stringContaining(words) });
});

test('a dead replica is skipped, and only when all are dead does a request fail', async () => {
  const replicas = [await fakeReplica(), await fakeReplica()];
  const { call } = await routerTo(...replicas);
  const statuses = async () => {
    const replies = await Promise.all(Array.from({ length: 40 }, () => call(INFER)));
    return [...new Set(replies.map(({ status }) => status))];
  };
  expect(await statuses()).toEqual([200]);
  expect(replicas.map(({ seen }) => seen.length > 0)).toEqual([true, true]);
  replicas[0].close();
  expect(await statuses()).toEqual([200]);
  replicas[1].close();
  await expect.poll(() => call(INFER)).toMatchObject({ status: 503, error: expect.stringContaining('No replica') });
});

test('a request that brings its server down is tried twice, not on every replica', async () => {
  const replicas = await Promise.all([1, 2, 3].map(() => fakeReplica((response) => response.destroy())));
  const { call } = await routerTo(...replicas);
  expect(await call(INFER)).toMatchObject({ status: 502, error: expect.stringContaining('broke off') });
  expect(replicas.map(({ seen }) => seen.length).sort()).toEqual([0, 1, 1]);
});

test('a reply that breaks off half-way is not passed off as whole', async () => {
  const replica = await fakeReplica((response) => response.write('{"outputs":', () => response.destroy()));
  expect(await (await routerTo(replica)).call(INFER)).toMatchObject({
    status: 502,
    error: expect.stringContaining('broke off'),
  });
  expect(replica.seen).toHaveLength(1);
});

test('a busy replica is passed over, and its request outlives a new revision', async () => {
  const [old, fresh] = [await slowReplica(), await fakeReplica()];
  const { call, gateway } = await routerTo(old);
  const slow = call(INFER);
  const held = await old.next();
  const publish = async (revision: number, replicas: string[]) => {
    gateway.publish({ deployments: [deployment('scorer', replicas, { target: { revision } })] });
    expect((await call(`/serve/demo/v2/models/scorer/versions/${revision}/infer`)).status).toBe(200);
  };
  await publish(2, [old.origin, fresh.origin]);
  for (let count = 0; count < 10; count++) await call(INFER);
  await publish(3, [fresh.origin]);
  expect(old.seen).toHaveLength(1);
  held.end('{}');
  expect(await slow).toMatchObject({ status: 200, headers: { 'x-slipway-revision': '1' } });
});

test('when the caller leaves, the call of the model is broken off', async () => {
  const replica = await slowReplica();
  const { origin } = await routerTo(replica);
  const caller = request(origin + INFER, { method: 'POST', headers: { authorization: `Bearer ${TOKEN}` } }).end(BODY);
  const held = await replica.next();
  await Promise.all([once(caller.destroy(), 'error'), once(held, 'close')]);
  expect(held.writableEnded).toBe(false);
});

test('a router that is closing finishes the requests under way', async () => {
  const replica = await slowReplica();
  const { call, close } = await routerTo(replica);
  const slow = call(INFER);
  const held = await replica.next();
  const closed = close();
  held.end('{}');
  expect(await slow).toMatchObject({ status: 200, text: '{}' });
  await closed;
});
