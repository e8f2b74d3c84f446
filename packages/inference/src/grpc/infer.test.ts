import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyTensors, seeded, values } from '../../test/support/tensors.ts';
import { rawNumber } from '../json.ts';
import { readInferMessage, writeInferResponse } from './infer.ts';
import { decodeMessage, encodeMessage } from './schema.ts';

const read = (message: object) =>
  readInferMessage(decodeMessage('InferRequest', encodeMessage('InferRequest', message)));

function roundTrip(response, raw: boolean) {
  const bytes = encodeMessage('InferResponse', writeInferResponse({ name: 'm', version: '1' }, response, raw));
  const reply = decodeMessage('InferResponse', bytes);
  return read({ ...reply, inputs: reply.outputs, outputs: [] });
}

test('every datatype keeps every value, raw or typed', () => {
  fc.assert(
    fc.property(anyTensors, fc.boolean(), (outputs, raw) => {
      expect(values(roundTrip({ outputs }, raw).inputs)).toEqual(values(outputs));
    }),
    seeded,
  );
});

test('parameters keep their kind and their digits, even when zero', () => {
  const parameters = {
    off: false,
    none: 0,
    empty: '',
    least: rawNumber('-9223372036854775808'),
    most: rawNumber('18446744073709551615'),
    whole: rawNumber('1.0'),
    half: 0.5,
  };
  const outputs = [{ name: 'x', datatype: 'BOOL', shape: [], data: Uint8Array.of(1) }];
  const read = roundTrip({ outputs, parameters: { ...parameters, list: [1] } }, true).parameters;
  expect(read).toEqual({ ...parameters, list: '[1]' });
});

const x = { name: 'x', datatype: 'INT8', shape: [2] };
test.each([
  [{}, 'inputs: is empty'],
  [{ inputs: [{ ...x, contents: { int: [1] } }] }, 'inputs[0].contents.int_contents: has 1 values'],
  [{ inputs: [{ ...x, contents: { int: [1, 128] } }] }, 'value 1 is 128, but INT8'],
  [{ inputs: [{ ...x, datatype: 'FP16' }] }, 'Send it in raw_input_contents'],
  [{ inputs: [{ ...x, shape: [-1] }] }, 'inputs[0].shape[0]: is -1'],
  [{ inputs: [x], raw: [Buffer.of(1)] }, 'has 1 bytes, but INT8 of shape [2] needs 2'],
  [{ inputs: [x, x], raw: [Buffer.of(1, 2)] }, 'raw_input_contents: has 1 entries'],
  [{ inputs: [x, x], raw: [Buffer.of(1, 2), Buffer.of(1, 2)] }, '"x" is given twice'],
  [{ inputs: [{ ...x, contents: { int: [1, 2] } }], raw: [Buffer.of(1, 2)] }, 'beside raw_input_contents'],
])('refuses a message that does not add up (%#)', (message, text) => {
  expect(() => read(message)).toThrow(text);
});

test('any bytes are a request or the fault of the caller', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1 }), (bytes) => {
      expect(() => readInferMessage(decodeMessage('InferRequest', bytes))).toThrow(
        expect.objectContaining({ code: 'BAD_USER_INPUT' }),
      );
    }),
    seeded,
  );
});
