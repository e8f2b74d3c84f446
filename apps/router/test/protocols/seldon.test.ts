import { expect, test } from 'vitest';
import { endpoint } from '../support/gateway.ts';
import { BODY } from '../support/router.ts';
import { echoing, INNER, routerBefore } from './support.ts';

const API = '/seldon/demo/m/api/v1.0';
const seldon = { protocol: 'seldon' };
const mirror = { '/predict': (body: string) => body };
const EXACT = '{"meta":{"puid":"p"},"data":{"names":["a"],"ndarray":[[9007199254740993,1.0,null]]}}';

function formWith(parts: Record<string, string | Blob>) {
  const form = new FormData();
  for (const [name, value] of Object.entries(parts)) form.set(name, value);
  return form;
}

test.each([
  ['JSON', EXACT, {}],
  ["curl's default content type", EXACT, { 'content-type': 'application/x-www-form-urlencoded' }],
  ['a file that Windows saved', Buffer.from(`\uFEFF${EXACT}\r\n`, 'utf16le'), {}],
  ['a form', new URLSearchParams({ json: EXACT }), {}],
  ['a multipart form', formWith({ json: EXACT }), {}],
  ['parts', formWith({ meta: '{"puid":"p"}', data: new Blob([EXACT.slice(EXACT.indexOf('{"names'), -1)]) }), {}],
])('a message in %s passes through a Seldon server unchanged', async (_kind, body, headers) => {
  const { send } = await routerBefore(mirror, seldon);
  expect(await (await send(`${API}/predictions`, body, { headers })).text()).toBe(EXACT);
});

test('files and text in a multipart form reach a model that takes tensors, and come back', async () => {
  const { send, json } = await routerBefore({
    ...echoing,
    [`${INNER}/infer`]: (body) => body.replace('"inputs"', '"outputs"'),
  });
  const reply = await send(
    '/seldon/demo/m/api/v0.1/predictions',
    formWith({ binData: new Blob([Uint8Array.of(255, 0)]) }),
  );
  expect(await reply.json()).toMatchObject({ meta: { puid: reply.headers.get('x-request-id') }, binData: '/wA=' });
  expect(await json(`${API}/predictions`, formWith({ strData: 'é "1"' }))).toMatchObject({ strData: 'é "1"' });
  expect(await (await send(`${API}/predictions`, '{"data":{"ndarray":[9007199254740993]}}')).text()).toContain(
    '[9007199254740993]',
  );
});

test('tensors reach a Seldon server, and come back with every digit', async () => {
  const { send } = await routerBefore(mirror, seldon);
  const reply = await send('/serve/demo/v2/models/m/infer', BODY);
  expect(await reply.text()).toContain('{"name":"predict","datatype":"INT64","shape":[1],"data":[9007199254740993]}');
});

test("every failure has Seldon's shape", async () => {
  const refuse = (_body, response) => response.writeHead(400).end('{"status":{"status":1,"info":"needs 4 columns"}}');
  const { send } = await routerBefore({ '/predict': refuse }, seldon);
  const failure = async (...args) => {
    const reply = await send(`${API}/predictions`, ...args);
    return { http: reply.status, ...(await reply.json()).status };
  };
  expect(await failure(EXACT)).toEqual({
    http: 400,
    status: 1,
    code: -1,
    info: 'needs 4 columns',
    reason: 'MICROSERVICE_BAD_DATA',
  });
  expect(await failure(EXACT, { headers: { authorization: 'Bearer no' } })).toMatchObject({ http: 401, status: 1 });
  expect((await failure(formWith({ image: 'x' }))).info).toContain('"image" must hold JSON');
  for (const type of ['multipart/form-data', 'multipart/form-data; boundary=b']) {
    const cut = '--b\r\ncontent-disposition: form-data; name="binData"; filename="a"\r\n\r\nabc';
    expect((await failure(cut, { headers: { 'content-type': type } })).info).toContain('not a valid multipart form');
  }
});

test('a cached reply has the puid of its own request', async () => {
  const cached = { endpoint: endpoint({ cache: { ttlMs: 60_000, maxBytes: 2 ** 20 } }) };
  const { json, seen } = await routerBefore(mirror, seldon, cached);
  for (const puid of ['a', 'b']) {
    expect(await json(`${API}/predictions`, { meta: { puid }, strData: 'x' })).toEqual({
      meta: { puid },
      strData: 'x',
    });
  }
  expect(seen.filter(({ path }) => path === '/predict')).toHaveLength(1);
});

test('feedback goes to a server that can take it', async () => {
  const feedback = `{"request":${EXACT},"reward":1.0}`;
  const learner = await routerBefore({ '/send-feedback': { meta: { tags: { learnt: true } } } }, seldon);
  expect(await learner.json(`${API}/feedback`, feedback)).toEqual({ meta: { tags: { learnt: true } } });
  expect(learner.seen).toContainEqual({ path: '/send-feedback', body: feedback });
  const other = await routerBefore(echoing);
  expect(await other.json(`${API}/feedback`, feedback)).toEqual({ meta: {} });
  expect((await other.json(`${API}/feedback`, { reward: 'good' })).status.info).toContain('reward: is the text');
});

const own = {
  name: 'iris',
  platform: 'mine',
  inputs: [{ messagetype: 'tensor', schema: { shape: [4] } }],
  custom: { a: '1' },
};
test.each([
  ['seldon', { '/metadata': own }],
  ['oip', { [INNER]: { name: 'inner', platform: 'x', parameters: { seldon_metadata: JSON.stringify(own) } } }],
])("MODEL_METADATA outranks the model's own, key by key, on a server that speaks %s", async (protocol, answers) => {
  const { json, send } = await routerBefore(answers, { protocol }, {}, { metadata: { custom: { b: '2' } } });
  const want = { ...own, versions: ['1'], outputs: [], custom: { b: '2' } };
  expect(await json(`${API}/metadata/classifier`)).toEqual(want);
  expect(await json(`${API}/metadata`)).toEqual({
    name: 'm',
    models: { m: want },
    graphinputs: own.inputs,
    graphoutputs: [],
  });
  expect((await send(`${API}/status/classifier`)).status).toBe(200);
});

test('feedback is held to the rate limit, but is no prediction', async () => {
  const limited = { endpoint: endpoint({ rateLimit: { perSecond: 0.001, burst: 2 } }) };
  const { send, json } = await routerBefore(echoing, {}, limited);
  expect((await send(`${API}/feedback`, { reward: 1 })).status).toBe(200);
  expect((await send(`${API}/predictions`, { strData: 'x' })).status).toBe(200);
  expect((await send(`${API}/feedback`, { reward: 1 })).status).toBe(429);
  expect((await json('/serve/demo/v2/models/m/stats')).model_stats[0].inference_count).toBe(1);
});

test.each([
  [`${API}/predictions`, 'seldon'],
  ['/serve/demo/v1/embeddings', 'openai'],
  ['/serve/demo/v2/models/m/generate', 'oip'],
])('%s refuses a body whose values would not fit in memory', async (path, protocol) => {
  const { send, seen } = await routerBefore({}, { protocol }, {}, {}, { SLIPWAY_ROUTER_MEMORY: '16Mi' });
  const reply = await send(path, `{"model":"m","data":{"ndarray":[${'1.0,'.repeat(250_000)}0.0]}}`);
  expect([reply.status, await reply.text(), seen]).toEqual([413, expect.stringContaining('ROUTER_MEMORY'), []]);
});
