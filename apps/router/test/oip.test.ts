import { deflateRawSync, deflateSync, gunzipSync, gzipSync, inflateSync } from 'node:zlib';
import { decodeRequest, decodeResponse, encodeRequest, HEADER_LENGTH } from '@slipway/inference';
import { describe, expect, test } from 'vitest';
import { deployment, endpoint, target, traits } from './support/gateway.ts';
import { fakeReplica, INFER, routerFor } from './support/router.ts';
import { echoOf, modelReplica, row, valuesIn } from './support/tensors.ts';

const EXTREMES = {
  BOOL: 'true,false',
  UINT8: '0,255',
  UINT16: '0,65535',
  UINT32: '0,4294967295',
  UINT64: '9007199254740993,18446744073709551615',
  INT8: '-128,127',
  INT16: '-32768,32767',
  INT32: '-2147483648,2147483647',
  INT64: '9007199254740993,-9223372036854775808',
  FP16: '65504,-0.5',
  BF16: '1.5,-256',
  FP32: '3.4028234663852886e+38,1.401298464324817e-45',
  FP64: '0.1,null,-0.0,5e-324,1.7976931348623157e+308',
  BYTES: '"é\\"\\n","NaN"',
};
const PATHS = {
  'as it came': {},
  'in a batch': { target: { batching: { maxSize: 64, maxWaitMs: 0, rowWise: true } } },
  'from the cache': { endpoint: endpoint({ cache: { ttlMs: 60_000, maxBytes: 2 ** 20 } }) },
};

async function echoRouter(changes = {}, predict = echoOf) {
  const replica = await modelReplica(predict);
  return { replica, ...(await routerFor([deployment('scorer', [replica.origin], changes)])) };
}

describe.each(Object.entries(PATHS))('a request that goes %s', (_, changes) => {
  test('keeps every digit of every datatype, and null for NaN', async () => {
    const { call, replica } = await echoRouter(changes);
    for (const [datatype, values] of Object.entries(EXTREMES)) {
      const ask = async () => valuesIn((await call(INFER, { body: row(values, { datatype }) })).text);
      expect([await ask(), ...(await Promise.all([ask(), ask(), ask()]))], datatype).toEqual(Array(4).fill(values));
      expect(valuesIn(replica.calls.at(-1)), datatype).toContain(values);
    }
  });

  test("is answered under the deployment's name, its revision and its own id", async () => {
    const { call } = await echoRouter(changes);
    for (const id of ['first', 'é"second']) {
      const reply = await call(INFER, { body: row(1, { id }) });
      expect(JSON.parse(reply.text)).toMatchObject({ model_name: 'scorer', model_version: '1', id });
      expect(reply.headers).toMatchObject({ 'x-slipway-revision': '1', 'x-request-id': expect.any(String) });
    }
  });

  test('gets JSON from a server that writes NaN as Python does', async () => {
    const { call } = await echoRouter(changes, (body) => echoOf(body).replace('null', 'NaN'));
    expect(JSON.parse((await call(INFER, { body: row('1,null,3') })).text).outputs[0].data).toEqual([1, null, 3]);
  });

  test('is refused by its field when the shape is text, and the next succeeds', async () => {
    const replica = await modelReplica((body, response) =>
      body.includes('"-1"') ? response.writeHead(500).end('Internal Server Error') : echoOf(body),
    );
    const { call } = await routerFor([deployment('scorer', [replica.origin], changes)]);
    expect(await call(INFER, { body: row(1).replace('[1,1]', '"-1"') })).toMatchObject({
      status: 400,
      error: expect.stringMatching(/^inputs\[0\]\.shape: /),
    });
    expect((await call(INFER, { body: row(1) })).status).toBe(200);
  });
});

function binary(json: string) {
  const { body, headerLength } = encodeRequest(decodeRequest(json), true);
  return { body: Buffer.from(body), headers: { [HEADER_LENGTH]: String(headerLength) } };
}

test('binary tensors of every datatype are translated for a server that takes only JSON', async () => {
  const { call, replica } = await echoRouter();
  for (const [datatype, values] of Object.entries(EXTREMES)) {
    const json = row(values, { datatype });
    const { bytes, headers } = await call(INFER, binary(json));
    expect(valuesIn(replica.calls.at(-1))).toBe(values);
    expect(headers['content-type']).toBe('application/octet-stream');
    // JSON has no BF16, so the server is sent FP32 and echoes that.
    const echoed = datatype === 'BF16' ? row(values, { datatype: 'FP32' }) : json;
    expect(decodeResponse(bytes, Number(headers[HEADER_LENGTH])).outputs).toEqual(decodeRequest(echoed).inputs);
  }
});

test('binary tensors go untouched to a server that takes them, and its reply is renamed', async () => {
  const replica = await fakeReplica((response, _, { bytes, headers }) => {
    const length = Number(headers[HEADER_LENGTH]);
    const head = echoOf(bytes.toString('utf8', 0, length));
    response
      .writeHead(200, { [HEADER_LENGTH]: head.length })
      .end(Buffer.concat([Buffer.from(head), bytes.subarray(length)]));
  });
  const changes = { target: { traits: traits({ binaryTensors: true }) } };
  const { call } = await routerFor([deployment('scorer', [replica.origin], changes)]);
  const request = binary(row(EXTREMES.FP64));
  const { bytes, headers, text } = await call(INFER, request);
  expect(replica.seen[0].bytes).toEqual(request.body);
  expect(text).toMatch(/^\{"model_name":"scorer","model_version":"1",/);
  expect(decodeResponse(bytes, Number(headers[HEADER_LENGTH])).outputs).toEqual(
    decodeRequest(row(EXTREMES.FP64)).inputs,
  );
});

test("a bare tensor takes its name and shape from the model's metadata", async () => {
  const replica = await modelReplica(echoOf, {
    inputs: [{ name: 'x', datatype: 'UINT8', shape: [-1, 2] }],
    outputs: [],
  });
  const { call } = await routerFor([deployment('scorer', [replica.origin])]);
  const reply = await call(INFER, { body: Buffer.from([1, 2, 3, 4]), headers: { [HEADER_LENGTH]: '0' } });
  expect([...reply.bytes.subarray(-4)]).toEqual([1, 2, 3, 4]);
  expect(JSON.parse(replica.calls[0]).inputs).toEqual([
    { name: 'x', datatype: 'UINT8', shape: [2, 2], data: [1, 2, 3, 4] },
  ]);
});

test('a compressed request is expanded, and a large reply is compressed as the caller likes best', async () => {
  const { call } = await echoRouter();
  const values = String(Array(2000).fill(7));
  for (const [encoding, pack] of [
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
  ] as const) {
    const reply = await call(INFER, { body: pack(row(values)), headers: { 'content-encoding': encoding } });
    expect(valuesIn(reply.text)).toBe(values);
  }
  const accepting = (accepted: string, body = row(values)) =>
    call(INFER, { body, headers: { 'accept-encoding': accepted } });
  expect(valuesIn(String(gunzipSync((await accepting('br, gzip')).bytes)))).toBe(values);
  expect(valuesIn(String(inflateSync((await accepting('gzip;q=0.5, deflate')).bytes)))).toBe(values);
  expect(valuesIn((await accepting('gzip;q=0')).text)).toBe(values);
  expect(valuesIn((await accepting('gzip', row(1))).text)).toBe('1');
});

test.each([
  [{ 'content-encoding': 'gzip' }, 400, 'is not valid gzip'],
  [{ 'content-encoding': 'br' }, 415, 'Use gzip or deflate'],
  [{ [HEADER_LENGTH]: 'ten' }, 400, 'Inference-Header-Content-Length: must be'],
  [{ [HEADER_LENGTH]: '9999' }, 400, 'Inference-Header-Content-Length: is 9999'],
])('a body that its headers %j misdescribe never reaches the model', async (headers, status, words) => {
  const { call, replica } = await echoRouter();
  expect(await call(INFER, { headers })).toMatchObject({ status, error: expect.stringContaining(words) });
  expect(replica.calls).toEqual([]);
});

test('a version names a revision, even one without weight, and metadata lists them all', async () => {
  const [old, fresh] = [
    await modelReplica(echoOf, { platform: 'old' }),
    await modelReplica(echoOf, { platform: 'new' }),
  ];
  const targets = [target([old.origin]), target([fresh.origin], { revision: 2, weight: 0, model: 'a/b' })];
  const { call } = await routerFor([deployment('scorer', [], { targets })]);
  const model = '/serve/demo/v2/models/scorer';
  expect(JSON.parse((await call(`${model}/versions/2/infer`)).text).model_version).toBe('2');
  expect(fresh.seen[0].url).toBe('/v2/models/a%2Fb/infer');
  expect(JSON.parse((await call(model)).text)).toEqual({ name: 'scorer', versions: ['1', '2'], platform: 'old' });
  expect(JSON.parse((await call(`${model}/versions/2`)).text).platform).toBe('new');
});
