import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkSignature, datatypes, decodeRequest, exampleRequest, type Signature } from './index.ts';

const signature: Signature = {
  inputs: [
    { name: 'pixels', datatype: 'FP32', shape: [-1, 2] },
    { name: 'scale', datatype: 'FP32', shape: [] },
  ],
  outputs: [{ name: 'label', datatype: 'INT64', shape: [-1] }],
};
const pixels = { name: 'pixels', datatype: 'FP32', shape: [1, 2], data: [1, 2] };
const scale = { name: 'scale', datatype: 'FP32', shape: [], data: [1] };

test.each([
  [[{ ...pixels, name: 'pixel' }, scale], [], 'inputs[0].name: the model has no input "pixel". Did you mean "pixels"?'],
  [[scale, { ...pixels, datatype: 'FP64' }], [], 'inputs[1].datatype: is FP64, but the model takes "pixels" as FP32.'],
  [[{ ...pixels, shape: [2] }, scale], [], 'inputs[0].shape: is [2], but the model takes "pixels" as [-1, 2], where'],
  [[{ ...pixels, shape: [2, 1] }, scale], [], 'inputs[0].shape: is [2, 1]'],
  [[scale], [], 'inputs: "pixels" is missing. Add it as FP32 with shape [-1, 2].'],
  [[pixels, scale], [{ name: 'score' }], 'outputs[0].name: the model has no output "score". Choose from: label.'],
])('a request that does not fit is told how (%#)', (inputs, outputs, message) => {
  expect(() => checkSignature(decodeRequest(JSON.stringify({ inputs, outputs })), signature)).toThrow(message);
});

test('the example for any model fits that model', async () => {
  const tensor = fc.record({
    name: fc.string({ minLength: 1, unit: 'binary' }),
    datatype: fc.constantFrom(...datatypes),
    shape: fc.array(fc.integer({ min: -1, max: 4 }), { maxLength: 4 }),
  });
  await fc.assert(
    fc.property(fc.uniqueArray(tensor, { minLength: 1, selector: ({ name }) => name }), (inputs) => {
      const request = decodeRequest(exampleRequest({ inputs }) ?? '');
      expect(() => checkSignature(request, { inputs, outputs: [] })).not.toThrow();
    }),
    { seed: 1 },
  );
});

test.each([
  null,
  { inputs: [] },
  { inputs: [{ name: 'x', datatype: 'COMPLEX64', shape: [1] }] },
  { inputs: [{ name: 'x', datatype: 'FP32', shape: [-1, 3, 224, 224] }] },
])('there is no example for %j', (metadata) => {
  expect(exampleRequest(metadata)).toBeNull();
});
