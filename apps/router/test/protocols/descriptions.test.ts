import { expect, test } from 'vitest';
import { deployment, endpoint } from '../support/gateway.ts';
import { routerFor } from '../support/router.ts';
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
