import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type Datatype, decodeRequest, elementCount, encodeResponse } from './index.ts';

const seeded = { seed: 1, numRuns: 300 };
const good = { name: 'x', shape: [1, 2], datatype: 'FP32', data: [1, 2] };
const bodyWith = (changes: object) => JSON.stringify({ inputs: [{ ...good, ...changes }] });
const rawBody = (datatype: string, shape: number[], data: string) =>
  `{"inputs":[{"name":"x","datatype":"${datatype}","shape":[${shape}],"data":${data}}]}`;
const echo = (body: string) => encodeResponse({ name: 'm', version: '1' }, { outputs: decodeRequest(body).inputs });

const integers = (bits: number, signed: boolean) => {
  const size = 2n ** BigInt(bits);
  return fc.bigInt(signed ? { min: -size / 2n, max: size / 2n - 1n } : { min: 0n, max: size - 1n }).map(String);
};
const finite = { noNaN: true, noDefaultInfinity: true };
const literals: Record<Datatype, fc.Arbitrary<string>> = {
  BOOL: fc.boolean().map(String),
  UINT8: integers(8, false),
  UINT16: integers(16, false),
  UINT32: integers(32, false),
  UINT64: integers(64, false),
  INT8: integers(8, true),
  INT16: integers(16, true),
  INT32: integers(32, true),
  INT64: integers(64, true),
  FP16: fc.double({ min: -65_504, max: 65_504, noNaN: true }).map((value) => String(Math.f16round(value))),
  BF16: fc.integer({ min: -255, max: 255 }).map((value) => String(value / 16)),
  FP32: fc.option(fc.float(finite)).map(String),
  FP64: fc.option(fc.double(finite)).map(String),
  BYTES: fc.string({ unit: 'binary' }).map((text) => JSON.stringify(text)),
};

function nest(values: string[], shape: number[]): string {
  if (shape.length <= 1) return `[${values}]`;
  const width = values.length / shape[0];
  return `[${Array.from({ length: shape[0] }, (_, row) => nest(values.slice(row * width, (row + 1) * width), shape.slice(1)))}]`;
}

describe('a request that is echoed', () => {
  test.each(Object.keys(literals) as Datatype[])('keeps every %s value, flat or nested', async (datatype) => {
    const tensors = fc.array(fc.integer({ min: 1, max: 3 }), { maxLength: 3 }).chain((shape) => {
      const count = elementCount(shape);
      return fc.tuple(fc.constant(shape), fc.array(literals[datatype], { minLength: count, maxLength: count }));
    });
    await fc.assert(
      fc.property(tensors, ([shape, values]) => {
        const reply = echo(rawBody(datatype, shape, `[${values}]`));
        expect(reply).toContain(`"shape":[${shape}],"data":[${values}]}`);
        expect(echo(rawBody(datatype, shape, nest(values, shape)))).toBe(reply);
        expect(JSON.parse(reply).outputs[0].datatype).toBe(datatype);
      }),
      { ...seeded, numRuns: 60 },
    );
  });

  test('keeps the digits of an integer that a double would round', () => {
    expect(echo(rawBody('INT64', [1], '[9007199254740993]'))).toContain('[9007199254740993]');
  });

  test('reads null as NaN, never as 0', () => {
    expect([...decodeRequest(rawBody('FP64', [3], '[1.0, null, 3.0]')).inputs[0].data]).toEqual([1, Number.NaN, 3]);
  });

  test('writes what JSON cannot hold as null', () => {
    const data = Float64Array.of(Number.NaN, -Infinity, Infinity, -1);
    const reply = encodeResponse(
      { name: 'm', version: '2' },
      { id: '"', outputs: [{ name: 'NaN', datatype: 'FP64', shape: [4], data }] },
    );
    expect(JSON.parse(reply)).toEqual({
      model_name: 'm',
      model_version: '2',
      id: '"',
      outputs: [{ name: 'NaN', datatype: 'FP64', shape: [4], data: [null, null, null, -1] }],
    });
  });
});

test.each([
  ['a byte-order mark', (text: string) => Buffer.from(`\uFEFF${text}`)],
  ['UTF-16', (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16 without a mark', (text: string) => Buffer.from(text, 'utf16le').swap16()],
])('a body saved with %s reads the same', (_, save) => {
  const text = `${bodyWith({ name: 'größe' })}\r\n`;
  expect(decodeRequest(save(text))).toEqual(decodeRequest(text));
});

test.each([
  ['', 'body: is empty'],
  ['{"inputs": [', 'body: is not valid JSON'],
  [rawBody('FP32', [1], '[NaN]'), 'write null for NaN'],
  ['[1, 2]', 'body: is a list, but must be an object'],
  ['{"instances": []}', 'inputs: is missing'],
  ['{"inputs": []}', 'inputs: is empty'],
  [JSON.stringify({ id: 7, inputs: [good] }), 'id: is 7, but must be text'],
  [JSON.stringify({ inputs: [good, good] }), 'inputs[1].name: "x" is given twice'],
  [JSON.stringify({ inputs: [good], outputs: ['y'] }), 'outputs[0]: is the text "y"'],
  [bodyWith({ name: undefined }), 'inputs[0].name: is missing'],
  [bodyWith({ shape: '-1' }), 'inputs[0].shape: is the text "-1", but must be a list of sizes'],
  [bodyWith({ shape: [-1, 2] }), 'inputs[0].shape[0]: is -1, but must be the actual size'],
  [bodyWith({ shape: [2 ** 40, 2] }), 'inputs[0].data: has 2 values, but shape [1099511627776, 2] needs'],
  [bodyWith({ datatype: 'float' }), 'inputs[0].datatype: is the text "float", but must be one of BOOL'],
  [bodyWith({ shape: [2, 2], data: [[1, 2], [3]] }), 'inputs[0].data[1]: has 1 value, but shape [2, 2] needs 2'],
  [bodyWith({ data: [[[1, 2]]] }), 'inputs[0].data[0]: is nested more deeply'],
  [bodyWith({ data: [1, '2'] }), 'inputs[0].data: value 1 is the text "2", but FP32 takes a number'],
  [bodyWith({ data: [1, 1e39] }), 'value 1 is 1e+39, but FP32 takes a number within its range'],
  [bodyWith({ datatype: 'UINT8', data: [0, 256] }), 'UINT8 takes a whole number from 0 to 255'],
  [bodyWith({ datatype: 'INT32', data: [0, 1.5] }), 'value 1 is 1.5'],
  [bodyWith({ datatype: 'INT64', data: [0, null] }), 'value 1 is null'],
  [rawBody('INT64', [1], '[9223372036854775808]'), 'value 0 is 9223372036854775808'],
  [bodyWith({ datatype: 'BOOL', data: [true, 2] }), 'BOOL takes true or false'],
  [bodyWith({ datatype: 'BYTES' }), 'BYTES takes text'],
])('refuses %s', (body, message) => {
  expect(() => decodeRequest(body)).toThrow(message);
});

test('any value in any field is either read or refused by name', async () => {
  const fields = fc.constantFrom('name', 'shape', 'datatype', 'data', 'parameters');
  await fc.assert(
    fc.property(fields, fc.jsonValue(), (field, value) => {
      let outcome: unknown;
      try {
        const [{ data, shape }] = decodeRequest(bodyWith({ [field]: value })).inputs;
        outcome = data.length === elementCount(shape);
      } catch (error) {
        outcome = error.code === 'BAD_USER_INPUT' && error.field.startsWith('inputs[0].');
      }
      expect(outcome).toBe(true);
    }),
    seeded,
  );
});
