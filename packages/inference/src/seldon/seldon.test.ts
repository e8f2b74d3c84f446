import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { anyTensors, seeded, values } from '../../test/support/tensors.ts';
import { decodeResponse, encodeRequest } from '../index.ts';
import { replyToSeldon, requestFromSeldon } from './callers.ts';
import { readMessage } from './message.ts';
import { readSeldonReply, requestToSeldon, responseFromSeldon } from './servers.ts';

describe('a Seldon caller of a model that takes tensors', () => {
  const read = (body: string, declared = []) => requestFromSeldon(readMessage(body), declared);
  function echo(body: string, declared = []) {
    const sent = encodeRequest(read(body, declared), false).body.replace('"inputs"', '"outputs"');
    return replyToSeldon(decodeResponse(sent), readMessage(body), {}).replace('"meta":{"tags":{}},', '');
  }

  test.each([
    '{"data":{"names":[],"ndarray":[[9007199254740993,-1]]}}',
    '{"data":{"names":[],"ndarray":[18446744073709551615]}}',
    '{"data":{"names":[],"ndarray":[[1.0,null],[-0.0,0.1]]}}',
    '{"data":{"names":["left","right"],"ndarray":[["a","é"]]}}',
    '{"data":{"names":[],"ndarray":[true,false]}}',
    '{"data":{"names":[],"tensor":{"shape":[2,1],"values":[1.0,2.5]}}}',
    '{"data":{"names":[],"tensor":{"shape":[1],"values":[9007199254740993]}}}',
    '{"strData":"a \\"b\\""}',
    '{"binData":"/wA="}',
    '{"jsonData":{"a":[1.0,9007199254740993]}}',
  ])('gets %s back from an echo', (body) => {
    expect(echo(body)).toBe(body);
  });

  test('values take the name and datatype that the model declares', () => {
    const { inputs } = read('{"data":{"ndarray":[[1,2]]}}', [{ name: 'x', datatype: 'FP32', shape: [-1, 2] }]);
    expect(inputs).toEqual([{ name: 'x', datatype: 'FP32', shape: [1, 2], data: Float32Array.of(1, 2) }]);
  });

  test('several inputs come from named columns or from jsonData', () => {
    const declared = [
      { name: 'age', datatype: 'INT32', shape: [-1, 1] },
      { name: 'city', datatype: 'BYTES', shape: [-1] },
    ];
    const want = '{"jsonData":{"age":[[3],[4]],"city":["a","b"]}}';
    expect(echo('{"data":{"names":["age","city"],"ndarray":[[3,"a"],[4,"b"]]}}', declared)).toBe(want);
    expect(echo(want, declared)).toBe(want);
    expect(() => read('{"data":{"ndarray":[[3,"a"]]}}', declared)).toThrow('has the inputs "age", "city"');
  });

  test('tags are parameters, and one chooses the outputs', () => {
    const request = read('{"meta":{"tags":{"k":2,"outputs":["p"]}},"strData":""}');
    expect(request).toMatchObject({ parameters: { k: 2 }, outputs: ['p'] });
  });

  test.each([
    ['', 'body: is missing'],
    ['{}', 'has none of data'],
    ['{"strData":"a","binData":"YQ=="}', 'binData: is given beside strData'],
    ['{"binData":"é"}', 'must be base64'],
    ['{"data":{"ndarray":[[1,2],[3]]}}', 'data.ndarray[1]: has 1 value'],
    ['{"data":{"ndarray":[1,"a"]}}', 'value 1 is the text "a"'],
    ['{"data":{"tensor":{"shape":[3],"values":[1]}}}', 'has 1 values, but shape [3] needs 3'],
    ['{"data":{"tensor":{"shape":"-1","values":[1]}}}', 'data.tensor.shape: is the text "-1"'],
    ['{"data":{"tftensor":{}}}', 'must have "ndarray"'],
    ['{"meta":1.0,"strData":""}', 'meta: is 1.0'],
  ])('%s is refused', (body, message) => {
    expect(() => read(body)).toThrow(message);
  });
});

describe('tensors for a Seldon server', () => {
  test('keep every number through an echo', () => {
    const numeric = anyTensors.filter((all) =>
      all.every(({ datatype, data }) => datatype !== 'BYTES' && data.length > 0),
    );
    fc.assert(
      fc.property(numeric, (tensors) => {
        const inputs = tensors.map((tensor, index) => ({ ...tensor, name: `t${index}` }));
        const reply = readSeldonReply(requestToSeldon({ inputs }).replace('input_datatypes', 'output_datatypes'));
        expect(values(responseFromSeldon(reply, undefined).outputs)).toEqual(values(inputs));
      }),
      seeded,
    );
  });

  test.each([
    ['{"data":{"ndarray":[[1,2]]}}', 'INT64', [1n, 2n]],
    ['{"data":{"ndarray":[1.0,NaN]}}', 'FP64', [1, Number.NaN]],
    ['{"data":{"tensor":{"shape":[1],"values":[1]}}}', 'FP64', [1]],
    ['{"data":{"ndarray":["cat",0.5]}}', 'BYTES', ['cat', '0.5']],
    ['{"jsonData":{"n":9007199254740993}}', 'BYTES', ['{"n":9007199254740993}']],
  ])('come back from %s as %s', (body, datatype, data) => {
    const { outputs } = responseFromSeldon(readSeldonReply(body), undefined);
    expect(values(outputs)).toMatchObject([{ name: 'predict', datatype, data }]);
  });

  test.each([
    { datatype: 'BYTES', shape: [1, 2], data: [Uint8Array.of(255, 0), 'text'] },
    { datatype: 'INT32', shape: [0, 2], data: new Int32Array() },
  ])('keep $datatype of shape $shape, which lists cannot hold', (given) => {
    const inputs = [{ name: 'x', ...given }];
    const reply = readSeldonReply(requestToSeldon({ inputs }).replace('input_datatypes', 'output_datatypes'));
    expect(responseFromSeldon(reply, undefined).outputs).toEqual(inputs);
  });

  test("a reply without data is the server's fault", () => {
    expect(() => responseFromSeldon(readSeldonReply('{}'), undefined)).toThrow(
      "The model server's reply cannot be read",
    );
  });

  test('an empty tensor cannot ask for endless lists', () => {
    const inputs = [{ name: 'x', datatype: 'FP32', shape: [2 ** 40, 0], data: new Float32Array() }];
    expect(() => requestToSeldon({ inputs })).toThrow('has no values but more than');
  });
});

test('binData of a million spaces and a stray mark is refused', () => {
  expect(() => requestFromSeldon({ binData: `${' '.repeat(1e6)}!` }, [])).toThrow('must be base64');
});

test.each(['[1,0.5]', '[1.0,1.0,-0,1e3]', '["\\\\",1.0]', '["\\"",9007199254740993]'])(
  '%s keeps its spelling',
  (list) => {
    expect(JSON.stringify(readMessage(`{"jsonData":${list}}`))).toBe(`{"jsonData":${list}}`);
  },
);
