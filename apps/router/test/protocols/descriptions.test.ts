import { expect, test } from 'vitest';
import { deployment, endpoint } from '../support/gateway.ts';
import { BODY, routerFor, TOKEN } from '../support/router.ts';
import { echoing, INNER, routerBefore } from './support.ts';

const M = '/serve/demo/v2/models/m';
const ODD = `<b>it's</b> & "x"`;
const metadata = {
  platform: 'onnx',
  inputs: [{ name: ODD, datatype: 'FP32', shape: [-1, 2] }],
  outputs: [{ name: 'label', datatype: 'BYTES', shape: [-1] }],
};
const answers = { ...echoing, [INNER]: metadata };

test("the configuration is the metadata in Triton's terms", async () => {
  expect(await (await routerBefore(answers, { generate: null })).json(`${M}/config`)).toMatchObject({
    name: 'm',
    max_batch_size: 0,
    input: [{ name: ODD, data_type: 'TYPE_FP32', dims: [-1, 2] }],
    output: [{ name: 'label', data_type: 'TYPE_STRING', dims: [-1] }],
  });
});

test('the OpenAPI document lists routes that answer, with an example that works', async () => {
  const { json, send } = await routerBefore(answers, { generate: null, streams: false });
  const document = await json(`${M}/openapi.json`);
  expect(await json(`${M}/docs/dataplane.json`)).toEqual(document);
  for (const [path, { post }] of Object.entries(document.paths)) {
    const body = post?.requestBody.content['application/json'].example;
    expect([path, (await send(path, body)).status]).toEqual([path, 200]);
  }
  expect(Object.keys(document.paths)).toContain(`${M}/infer`);
  for (const [, name] of JSON.stringify(document).matchAll(/#\/components\/schemas\/(\w+)/g)) {
    expect(document.components.schemas).toHaveProperty(name);
  }
});

test("the page shows the model's text as text, loads nothing, and is as private as the model", async () => {
  const { send } = await routerBefore(answers);
  const reply = await send(`${M}/docs`);
  const page = await reply.text();
  expect(reply.headers.get('content-type')).toContain('text/html');
  expect(reply.headers.get('content-security-policy')).toMatch(
    /^sandbox; default-src 'none'; style-src 'sha256-[^']+'$/,
  );
  expect(page).toContain('&#60;b&#62;it&#39;s');
  expect(page).not.toMatch(/<b>|<script|<link|src=/);
  expect((await send(`${M}/docs`, undefined, { headers: { authorization: '' } })).status).toBe(401);
});

test('a browser is asked for a token only inside the folder of the page', async () => {
  const { call } = await routerBefore(answers);
  const browse = (path: string, headers = {}) =>
    call(M + path, { token: null, headers: { accept: 'text/html', ...headers } });
  expect(await browse('/docs')).toMatchObject({ status: 307, headers: { location: 'docs/' } });
  expect((await browse('/docs/')).headers['www-authenticate']).toMatch(/^Basic /);
  for (const path of ['', '/openapi.json'])
    expect((await browse(path)).headers['www-authenticate']).toMatch(/^Bearer /);
  expect((await browse('/docs/', { authorization: `Basic ${btoa(`:${TOKEN}`)}` })).text).toContain(
    'href="dataplane.json"',
  );
});

test('statistics count predictions and nothing else', async () => {
  const { json, send } = await routerBefore(answers);
  for (const body of [BODY, BODY, '{"binary_data"']) await (await send(`${M}/infer`, body)).text();
  await json(M);
  const statistics = await json(`${M}/stats`);
  expect(statistics.model_stats).toMatchObject([
    { name: 'm', version: '1', inference_count: 2, inference_stats: { success: { count: 2 }, fail: { count: 1 } } },
  ]);
  for (const path of [`${M}/versions/1/stats`, '/serve/demo/v2/models/stats'])
    expect(await json(path)).toEqual(statistics);
  expect((await send(`${M}/versions/2/stats`)).status).toBe(404);
});

test('a deployment called stats keeps its metadata', async () => {
  expect(await (await routerBefore(answers, {}, { name: 'stats' })).json('/serve/demo/v2/models/stats')).toMatchObject(
    metadata,
  );
});

test('the index lists what the caller may call, and only members load', async () => {
  const { call } = await routerFor([
    deployment('up', ['http://127.0.0.1:1'], { endpoint: endpoint({ public: true }) }),
    deployment('down', [], { targets: [], unavailable: 'It is stopped.' }),
  ]);
  const index = async (options) => JSON.parse((await call('/serve/demo/v2/repository/index', options)).text);
  const up = { name: 'up', version: '1', state: 'READY', reason: '' };
  expect(await index({ body: '' })).toEqual([{ name: 'down', state: 'UNAVAILABLE', reason: 'It is stopped.' }, up]);
  expect(await index({ body: '{"ready":true}' })).toEqual([up]);
  expect(await index({ body: '', token: null })).toEqual([up]);
  expect((await call('/serve/demo/v2/repository/models/up/unload', { body: '', token: null })).status).toBe(401);
  const overridden = await call('/serve/demo/v2/repository/models/up/load', { body: '{"parameters":{"config":"{}"}}' });
  expect(overridden.error).toContain('Update the deployment');
});

test.each(['index', 'models/m/load'])('repository/%s checks the token before it reads the body', async (route) => {
  const { call } = await routerBefore(answers);
  expect((await call(`/serve/demo/v2/repository/${route}`, { body: '{', token: null })).status).toBe(401);
});
