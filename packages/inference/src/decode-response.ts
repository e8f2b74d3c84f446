import { badInput, SlipwayError } from '@slipway/specs/errors';
import { BinaryPart, bufferOf, bytesValueOf, dataFromBytes } from './binary.ts';
import { toTensorData } from './decode-data.ts';
import { datatypeOf, mayBeRounded, nameOf, Source, shapeOf, withoutLayout, wrong } from './fields.ts';
import { isRecord, parseLeniently } from './json.ts';
import { elementCount, formatShape, type InferResponse, type Tensor } from './tensor.ts';

/** MLServer writes whatever the model gave it: a lone value, or lists nested in any way. */
function valuesOf(data: unknown): unknown[] {
  if (!Array.isArray(data)) return [data];
  return Array.isArray(data[0]) ? data.flat(Infinity) : data;
}

function settle(shape: unknown, count: number): unknown {
  if (!Array.isArray(shape) || !shape.includes(-1)) return shape;
  return shape.with(shape.indexOf(-1), count / Math.abs(elementCount(shape)));
}

/** The reverse of how bytes that are not UTF-8 are written in JSON. */
function unwrapBase64(tensor: Tensor): Tensor {
  const texts = tensor.data as string[];
  const decoded = texts.map((text) => Buffer.from(text, 'base64'));
  if (decoded.some((bytes, index) => bytes.toString('base64') !== texts[index])) return tensor;
  const data = decoded.map(bytesValueOf);
  if (data.every((value) => typeof value === 'string')) return tensor;
  return { ...tensor, data, parameters: withoutLayout({ ...tensor.parameters, content_type: null }) };
}

function tensorOf(output: unknown, index: number, source: Source, binary: BinaryPart | undefined): Tensor {
  const field = `outputs[${index}]`;
  if (!isRecord(output)) throw wrong(field, 'a tensor', output);
  const name = nameOf(output.name, `${field}.name`);
  const datatype = datatypeOf(output.datatype, `${field}.datatype`);
  const parameters = source.parameters(output.parameters, 'outputs', index);
  if (binary && isRecord(output.parameters) && output.parameters.binary_data_size !== undefined) {
    const shape = shapeOf(output.shape, `${field}.shape`);
    const bytes = binary.take(output.parameters.binary_data_size, `${field}.parameters.binary_data_size`);
    return { name, datatype, shape, data: dataFromBytes(bytes, datatype, shape, field), parameters };
  }

  if (output.data === undefined) throw wrong(`${field}.data`, 'a list of values', output.data);
  let values = valuesOf(output.data);
  if (datatype === 'BYTES') values = values.map((value) => (typeof value === 'string' ? value : JSON.stringify(value)));
  if (datatype.endsWith('INT64') && values.some(mayBeRounded)) values = valuesOf(source.exactData('outputs', index));
  const shape = shapeOf(settle(output.shape, values.length), `${field}.shape`);
  if (values.length !== elementCount(shape)) {
    throw badInput(`${field}.data`, `has ${values.length} values, but its shape is ${formatShape(shape)}.`);
  }
  const tensor = { name, datatype, shape, data: toTensorData(values, datatype, `${field}.data`, true), parameters };
  return datatype === 'BYTES' && parameters?.content_type === 'base64' ? unwrapBase64(tensor) : tensor;
}

function read(body: string | Uint8Array, headerLength: number | undefined): InferResponse {
  const binary = headerLength && typeof body !== 'string' ? new BinaryPart(body, headerLength) : undefined;
  const json = binary?.json ?? body;
  const { value, text } = parseLeniently(typeof json === 'string' ? json : bufferOf(json).toString());
  if (!isRecord(value)) throw wrong('body', 'an object', value);
  if (!Array.isArray(value.outputs)) throw wrong('outputs', 'a list of tensors', value.outputs);
  const source = new Source(text);
  return {
    id: typeof value.id === 'string' ? value.id : undefined,
    parameters: source.parameters(value.parameters),
    outputs: value.outputs.map((output: unknown, index) => tensorOf(output, index, source, binary)),
  };
}

/** Runs a reader that blames the caller on what a model server wrote, and blames the server instead. */
export function blamingServer<Result>(reader: () => Result): Result {
  try {
    return reader();
  } catch (error) {
    if (!(error instanceof SlipwayError)) throw error;
    throw new SlipwayError('INTERNAL_SERVER_ERROR', `The model server's reply cannot be read. ${error.message}`);
  }
}

/** Reads a model server's reply to an inference request. */
export function decodeResponse(body: string | Uint8Array, headerLength?: number): InferResponse {
  return blamingServer(() => read(body, headerLength));
}
