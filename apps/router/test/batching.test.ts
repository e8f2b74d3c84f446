import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test } from 'vitest';
import { deployment, traits } from './support/gateway.ts';
import { INFER, routerFor, TOKEN } from './support/router.ts';
import { echoOf, modelReplica, row, valuesIn } from './support/tensors.ts';

type Predict = Parameters<typeof modelReplica>[0];

const HOUR_MS = 3_600_000;
const declared = (maxSize: number, maxWaitMs: number) => ({ batching: { maxSize, maxWaitMs, rowWise: true } });
const presumed = { traits: traits({ rowWise: true }) };
const inputOf = (body: string) => JSON.parse(body).inputs[0];
const BLOCKER = row(-1);

async function setUp(target: object, predict: Predict = echoOf, metadata = {}) {
  let gate = Promise.withResolvers<void>();
  const replica = await modelReplica(async (body, ...rest) => {
    if (valuesIn(body) === '-1') return gate.promise.then(() => echoOf(body));
    return predict(body, ...rest);
  }, metadata);
  const router = await routerFor([deployment('scorer', [replica.origin], { target })]);

  /** Keeps the model busy until the function that it returns is called. */
  async function occupy() {
    gate = Promise.withResolvers();
    const before = replica.calls.length;
    const blocker = router.call(INFER, { body: BLOCKER });
    await expect.poll(() => replica.calls.length, { interval: 1 }).toBe(before + 1);
    return () => {
      gate.resolve();
      return blocker;
    };
  }
  /** Sends them all while the model is busy. */
  async function together(bodies: string[]) {
    const release = await occupy();
    const replies = await Promise.all(bodies.map((body) => router.call(INFER, { body })));
    await release();
    return replies;
  }
  const largestCall = () => Math.max(...replica.calls.map((body) => inputOf(body).shape[0]));
  return { ...router, replica, occupy, together, largestCall };
}

test('a request that finds the model idle does not wait, however long the window', async () => {
  const { call } = await setUp(declared(40, HOUR_MS));
  for (const value of ['1', '2']) expect(valuesIn((await call(INFER, { body: row(value) })).text)).toBe(value);
});

test('simultaneous requests share a call, and each gets its own row and id', async () => {
  const { together, replica, metric } = await setUp(declared(40, 400));
  const values = ['9007199254740993', '2', '3'];
  const replies = await together(values.map((value) => row(value, { id: `id-${value}`, datatype: 'INT64' })));
  expect(replies.map(({ text }) => [JSON.parse(text).id, valuesIn(text)])).toEqual(
    values.map((value) => [`id-${value}`, value]),
  );
  expect(replica.calls.map((body) => inputOf(body).shape)).toEqual([
    [1, 1],
    [3, 1],
  ]);
  expect(await metric('router_batch_requests_sum')).toBe(4);
});

test('a full batch goes at once, and none is larger than the limit', async () => {
  const { together, replica } = await setUp(declared(3, HOUR_MS));
  await together([1, 2, 3, 4, 5, 6].map((value) => row(value)));
  expect(replica.calls.slice(1).map((body) => inputOf(body).shape[0])).toEqual([3, 3]);
});

test("when the model's row count is wrong, callers get an error and nobody's data", async () => {
  const { together } = await setUp(declared(3, HOUR_MS), (body) => {
    const { shape, data, ...rest } = inputOf(body);
    return { outputs: [{ ...rest, shape: [shape[0] + 1, 1], data: [0, ...data] }] };
  });
  const refused = { status: 500, error: expect.stringContaining('one row out for each row in') };
  expect(await together([row(1), row(2), row(3)])).toMatchObject([refused, refused, refused]);
});

test('callers who ask for different outputs each get theirs', async () => {
  const { together, largestCall } = await setUp(declared(2, HOUR_MS), (body) => ({
    outputs: [{ ...inputOf(body), name: JSON.parse(body).outputs[0].name }],
  }));
  const names = ['predict_proba', 'predict', 'predict', 'predict_proba'];
  const replies = await together(names.map((name, index) => row(index, { outputs: [{ name }] })));
  expect(replies.map(({ text }) => JSON.parse(text).outputs)).toMatchObject(
    names.map((name, index) => [{ name, data: [index] }]),
  );
  expect(largestCall()).toBe(2);
});

test('a request that the model refuses fails alone, and its error reaches nobody else', async () => {
  const { together } = await setUp(declared(4, HOUR_MS), (body, response) =>
    inputOf(body).data.includes(13) ? response.writeHead(400).end('{"error":"13 is unlucky."}') : echoOf(body),
  );
  const replies = await together([1, 13, 3, 4].map((value) => row(value)));
  expect(replies.map(({ error, text }) => error ?? valuesIn(text))).toEqual(['1', '13 is unlucky.', '3', '4']);
});

test('a caller who leaves the queue is left out of the batch', async () => {
  const { origin, call, occupy, metric, replica } = await setUp(declared(2, HOUR_MS));
  const release = await occupy();
  const leaver = request(origin + INFER, { method: 'POST', headers: { authorization: `Bearer ${TOKEN}` } }).end(row(7));
  await expect.poll(() => metric('router_requests_under_way')).toBe(2);
  await once(leaver.destroy(), 'error');
  await expect.poll(() => metric('router_requests_under_way')).toBe(1);
  await Promise.all([call(INFER, { body: row(1) }), call(INFER, { body: row(2) })]);
  await release();
  expect(replica.calls.slice(1).map((body) => inputOf(body).data.sort())).toEqual([[1, 2]]);
});

test.each([
  ['its runtime does not call it row-wise', {}, {}],
  [
    'the deployment says that it is not',
    { ...presumed, batching: { maxSize: 2, maxWaitMs: HOUR_MS, rowWise: false } },
    {},
  ],
  ['its metadata says that it is not', presumed, { parameters: { row_wise: false } }],
  ['its first dimension is fixed', presumed, { inputs: [{ name: 'x', datatype: 'FP64', shape: [1, 1] }], outputs: [] }],
])('nothing is joined for a model when %s', async (_, target, metadata) => {
  const { together, largestCall } = await setUp(
    { batching: { maxSize: 2, maxWaitMs: HOUR_MS, rowWise: null }, ...target },
    echoOf,
    metadata,
  );
  expect(await together([row(1), row(2)])).toMatchObject([{ status: 200 }, { status: 200 }]);
  expect(largestCall()).toBe(1);
});

const inPairs = { ...presumed, batching: { maxSize: 2, maxWaitMs: HOUR_MS, rowWise: null } };

test('a model that is only presumed row-wise is trusted once joined and single answers have agreed', async () => {
  const { call, occupy, replica } = await setUp(inPairs);
  const release = await occupy();
  const callsOfEachPair = [];
  for (let pair = 0; pair < 10; pair++) {
    const before = replica.calls.length;
    await Promise.all([call(INFER, { body: row(1) }), call(INFER, { body: row(2) })]);
    await expect.poll(() => inputOf(replica.calls.at(-1)).shape[0], { interval: 1 }).toBe(2);
    callsOfEachPair.push(replica.calls.length - before);
  }
  await release();
  expect([callsOfEachPair[0], callsOfEachPair[7], callsOfEachPair[9]]).toEqual([3, 3, 1]);
});

test('a model that mixes rows never gets to give a mixed answer', async () => {
  const { call, occupy } = await setUp(inPairs, (body) => {
    const { data, ...rest } = inputOf(body);
    return { outputs: [{ ...rest, data: data.map(() => Math.max(...data)) }] };
  });
  const release = await occupy();
  for (let pair = 0; pair < 12; pair++) {
    const replies = await Promise.all([call(INFER, { body: row(1) }), call(INFER, { body: row(2) })]);
    expect(replies.map(({ text }) => valuesIn(text))).toEqual(['1', '2']);
  }
  await release();
});
