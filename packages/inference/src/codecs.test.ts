import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { anyTensor, anyTensors, bits, fitsJson, seeded, values } from '../test/support/tensors.ts';
import {
  dataToBytes,
  decodeBareRequest,
  decodeRequest,
  decodeResponse,
  encodeReply,
  encodeRequest,
  headerLengthOf,
  type Tensor,
} from './index.ts';

const model = { name: 'm', version: '1' };

function binaryBody(json: object, ...bytes: number[]): [Buffer, number] {
  const header = Buffer.from(JSON.stringify(json));
  return [Buffer.concat([header, Buffer.from(bytes)]), header.length];
}
const sized = (datatype: string, shape: number[], size: unknown) => ({
  inputs: [{ name: 'x', datatype, shape, parameters: { binary_data_size: size } }],
});
const replyWith = (fields: string) => `{"model_name":"m","parameters":{},"outputs":[{"name":"y",${fields}}]}`;

test('binary requests keep every bit', async () => {
  await fc.assert(
    fc.property(anyTensors, (inputs) => {
      const { body, headerLength } = encodeRequest({ inputs }, true);
      const request = decodeRequest(body, headerLength);
      expect(bits(request.inputs)).toEqual(bits(inputs));
      expect(request).toMatchObject({ binaryOutputs: 'all', parameters: undefined });
    }),
    seeded,
  );
});

test('responses keep every value, whichever of their outputs are binary', async () => {
  await fc.assert(
    fc.property(anyTensors, fc.nat(15), (outputs, mask) => {
      const binary = outputs
        .filter((tensor, index) => (mask >> index) & 1 || !fitsJson(tensor))
        .map(({ name }) => name);
      const { body, headerLength } = encodeReply(model, { id: 'a', parameters: { p: 1 }, outputs }, binary);
      const response = decodeResponse(body, headerLength);
      expect(values(response.outputs)).toEqual(values(outputs));
      expect(response).toMatchObject({ id: 'a', parameters: { p: 1 } });
    }),
    seeded,
  );
});

test('JSON requests keep every number', async () => {
  const numeric = anyTensor.filter((tensor) => tensor.datatype !== 'BYTES' && fitsJson(tensor));
  await fc.assert(
    fc.property(numeric, (input) => {
      const { body } = encodeRequest({ inputs: [input] }, false);
      expect(values(decodeRequest(body).inputs)).toEqual(values([input]));
    }),
    seeded,
  );
});

test('bytes are laid out as the extension says', () => {
  const layout = (datatype: string, data: unknown[]) =>
    dataToBytes(
      decodeRequest(JSON.stringify({ inputs: [{ name: 'x', datatype, shape: [2], data }] })).inputs[0],
    ).toString('hex');
  expect(layout('INT16', [1, -2])).toBe('0100feff');
  expect(layout('FP16', [1, -2])).toBe('003c00c0');
  expect(layout('BF16', [1.00390625, 1.01171875])).toBe('803f823f');
  expect(layout('BYTES', ['é', ''])).toBe('02000000c3a900000000');
});

test('a negative zero and parameters reach a Python server as they were meant', () => {
  const text =
    '{"parameters":{"seed":9007199254740993,"extra":{"t":1.0}},"outputs":[{"name":"y","parameters":{"classification":2}}],' +
    '"inputs":[{"name":"x","datatype":"FP64","shape":[2],"parameters":{"content_type":"np"},"data":[-0.0,null]}]}';
  expect(encodeRequest(decodeRequest(text), false)).toEqual({ body: text });
});

test('an infinity is refused rather than sent as NaN', () => {
  const inputs: Tensor[] = [{ name: 'x', datatype: 'FP32', shape: [1], data: Float32Array.of(-Infinity) }];
  expect(() => encodeRequest({ inputs }, false)).toThrow('inputs[0]: holds an infinity');
});

test.each([
  [true, undefined, 'all'],
  [true, [{ name: 'a' }, { name: 'b', parameters: { binary_data: false } }], ['a']],
  [undefined, [{ name: 'a' }, { name: 'b', parameters: { binary_data: true } }], ['b']],
  [false, [{ name: 'a' }], undefined],
])('an output outranks binary_data_output %s', (flag, outputs, binaryOutputs) => {
  const body = binaryBody({ ...sized('UINT8', [1], 1), parameters: { binary_data_output: flag }, outputs }, 7);
  expect(decodeRequest(...body).binaryOutputs).toEqual(binaryOutputs);
});

test.each([
  [binaryBody(sized('INT16', [2], 3), 1, 2, 3), 'inputs[0]: has 3 bytes, but INT16 of shape [2] needs 4'],
  [binaryBody(sized('INT16', [2], 4), 1), 'binary_data_size: is 4, but only 1 bytes'],
  [binaryBody(sized('INT8', [1], '1'), 1), 'binary_data_size: must be a whole number'],
  [binaryBody(sized('INT8', [1], 1), 1, 2), 'body: ends with 1 bytes'],
  [binaryBody(sized('BYTES', [1], 5), 9, 0, 0, 0, 1), 'value 0 is cut short'],
  [binaryBody(sized('BYTES', [2 ** 40], 4), 0, 0, 0, 0), 'has 1 BYTES values'],
  [[JSON.stringify(sized('INT8', [1], 1))], 'needs the header Inference-Header-Content-Length'],
  [[Buffer.from('{}'), 3], 'is 3, but the body has 2 bytes'],
])('refuses a binary body that does not add up (%#)', ([body, headerLength], message) => {
  expect(() => decodeRequest(body, headerLength)).toThrow(message);
});

test('the header holds a length', () => {
  expect([undefined, '0', '12'].map(headerLengthOf)).toEqual([undefined, 0, 12]);
  expect(() => headerLengthOf('-1')).toThrow('Inference-Header-Content-Length');
});

describe('a bare tensor', () => {
  const read = (datatype, shape, length) =>
    decodeBareRequest(new Uint8Array(length).fill(255), { inputs: [{ name: 'x', datatype, shape }] }).inputs[0];

  test('takes its shape from its size', () => {
    expect(read('INT16', [-1, 2], 12).shape).toEqual([3, 2]);
    expect(read('INT16', [-1, -1], 12).shape).toEqual([1, 6]);
    expect(read('BYTES', [-1], 2)).toMatchObject({ shape: [1], data: [Uint8Array.of(255, 255)] });
  });

  test('must fit the one input of the model', () => {
    expect(() => read('INT16', [-1, 2], 10)).toThrow('body: has 10 bytes');
    expect(() => decodeBareRequest(new Uint8Array(1), null)).toThrow('the model declares 0 inputs');
  });
});

test.each([
  ['"datatype":"FP32","shape":[3],"data":[NaN,-Infinity,Infinity]', [3], [Number.NaN, -Infinity, Infinity]],
  [
    '"datatype":"INT64","shape":[-1,1],"parameters":null,"data":[[9007199254740993],[1.0]]',
    [2, 1],
    [9007199254740993n, 1n],
  ],
  ['"datatype":"BYTES","shape":[1],"data":"NaN"', [1], ['NaN']],
  ['"datatype":"BYTES","shape":[2],"data":["a \\"NaN",{"score":NaN}]', [2], ['a "NaN', '{"score":null}']],
])("reads a server's %s", (fields, shape, data) => {
  expect(values(decodeResponse(replyWith(fields)).outputs)).toMatchObject([{ shape, data }]);
});

test.each(['<html>', replyWith('"datatype":"FP32","shape":[3],"data":[1,2]')])('blames the server for %s', (body) => {
  expect(() => decodeResponse(body)).toThrow(expect.objectContaining({ code: 'INTERNAL_SERVER_ERROR' }));
});
