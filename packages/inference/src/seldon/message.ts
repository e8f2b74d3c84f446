/** Seldon's v1 message, and the tensors that it stands for. */
import { badInput, quote } from '@slipway/specs/errors';
import { bytesOfValue, bytesValueOf } from '../binary.ts';
import { asText } from '../encode.ts';
import { shapeOf, wrong } from '../fields.ts';
import { isObject, isRawNumber, readObject } from '../json.ts';
import { dataOfValues, flattenNested, guessDatatype, shapeOfNested, spellNested, spellObject } from '../nested.ts';
import { type BytesValue, type Datatype, elementCount, formatShape, type Tensor } from '../tensor.ts';

/** Parsed so that `JSON.stringify` gives back every number as it was spelled. */
export type SeldonMessage = Record<string, unknown>;

const EXAMPLE = '{"data": {"ndarray": [[0.5, 1.5]]}}';
const PAYLOADS = ['data', 'strData', 'binData', 'jsonData', 'customData'] as const;
export type Payload = (typeof PAYLOADS)[number];

export function payloadOf(message: SeldonMessage): Payload {
  const [payload, second] = PAYLOADS.filter((key) => message[key] !== undefined && message[key] !== null);
  if (!payload) throw badInput('body', `has none of data, strData, binData and jsonData. Send one, like ${EXAMPLE}.`);
  if (second) throw badInput(second, `is given beside ${payload}. Remove one.`);
  return payload;
}

export function metaOf(message: SeldonMessage): Record<string, unknown> {
  const meta = message.meta ?? {};
  if (!isObject(meta)) throw wrong('meta', 'an object', meta);
  return meta;
}

export function tagsOf(message: SeldonMessage): Record<string, unknown> {
  const tags = metaOf(message).tags ?? {};
  if (!isObject(tags)) throw wrong('meta.tags', 'an object', tags);
  return tags;
}

export function readMessage(body: string | Uint8Array): SeldonMessage {
  return readObject(body, EXAMPLE);
}

/** Values that have yet to be given a name and a datatype. */
export interface Untyped {
  field: string;
  shape: number[];
  values: unknown[];
  /** What the encoding says of its values. */
  datatype?: Datatype;
}

export function readNested(value: unknown, field: string): Untyped {
  const shape = shapeOfNested(value, field);
  return { field, shape, values: flattenNested(value, shape, field) };
}

export function readData(data: unknown): Untyped & { names: string[] } {
  if (!isObject(data)) throw wrong('data', 'an object, like {"ndarray": [[0.5, 1.5]]}', data);
  const { tensor, ndarray } = data;
  const names = data.names ?? [];
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string')) {
    throw wrong('data.names', 'a list of column names', names);
  }
  if (ndarray !== undefined && tensor !== undefined)
    throw badInput('data.tensor', 'is given beside ndarray. Remove one.');
  if (ndarray !== undefined) return { ...readNested(ndarray, 'data.ndarray'), names };
  if (!isObject(tensor)) throw badInput('data', 'must have "ndarray", or "tensor" with "shape" and "values".');
  const { values } = tensor;
  const field = 'data.tensor.values';
  if (!Array.isArray(values)) throw wrong(field, 'a list of numbers', values);
  const shape = shapeOf(tensor.shape ?? [values.length], 'data.tensor.shape');
  if (values.length !== elementCount(shape)) {
    throw badInput(field, `has ${values.length} values, but shape ${formatShape(shape)} needs ${elementCount(shape)}.`);
  }
  // These are doubles, unless that would round an integer.
  const rounds = values.some((value) => isRawNumber(value) && /^-?\d{16,}$/.test(value.rawJSON));
  return { field, shape, values, names, datatype: rounds ? guessDatatype(values) : 'FP64' };
}

export function toTensor(untyped: Untyped, name: string, declared: Datatype | undefined, infinite: boolean): Tensor {
  const { field, shape, values } = untyped;
  const datatype = declared ?? untyped.datatype ?? guessDatatype(values);
  return { name, datatype, shape, data: dataOfValues(values, datatype, field, infinite) };
}

/** `strData`, `binData` or `jsonData`, as one BYTES value. */
export function readWhole(message: SeldonMessage, payload: Exclude<Payload, 'data'>, name: string): Tensor {
  const value = message[payload];
  const holding = (item: BytesValue, type?: string): Tensor => {
    const parameters = type ? { content_type: type } : undefined;
    return { name, datatype: 'BYTES', shape: [1], data: [item], parameters };
  };
  if (payload === 'customData') throw badInput(payload, 'cannot be turned into tensors. Use jsonData or binData.');
  if (payload === 'jsonData') return holding(JSON.stringify(value), 'json');
  if (typeof value !== 'string') throw wrong(payload, 'text', value);
  if (payload === 'strData') return holding(value, 'str');
  if (!/^[\w+/\s-]*(?:={1,2}\s*)?$/.test(value)) throw badInput(payload, `is ${quote(value)}, but must be base64.`);
  return holding(bytesValueOf(Buffer.from(value, 'base64')));
}

/** Refuses what no server could read. Uneven lists and `tftensor` are left to the server, as some take them. */
export function checkMessage(message: SeldonMessage): void {
  const payload = payloadOf(message);
  const { data } = message;
  if (payload === 'strData' || payload === 'binData') readWhole(message, payload, '');
  else if (payload === 'data' && !(isObject(data) && (data.ndarray ?? data.tftensor) && !data.tensor)) readData(data);
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The reverse of `readWhole`: a key and its JSON. Undefined unless the tensor is one BYTES value. */
export function spellWhole({ datatype, data, parameters }: Tensor): [Payload, string] | undefined {
  if (datatype !== 'BYTES' || data.length !== 1) return undefined;
  const value = data[0] as BytesValue;
  if (typeof value !== 'string') return ['binData', JSON.stringify(bytesOfValue(value).toString('base64'))];
  if (parameters?.content_type === 'json' && isJson(value)) return ['jsonData', value];
  return [parameters?.content_type === 'base64' ? 'binData' : 'strData', JSON.stringify(value)];
}

/** Several tensors, as `jsonData` with a key for each. */
export function spellNamed(tensors: Tensor[], python: boolean): [Payload, string] {
  return ['jsonData', spellObject(tensors.map((tensor) => [tensor.name, spellNested(asText(tensor), python)]))];
}

/** Column names travel as this parameter of a tensor, which in gRPC is JSON text. */
export function namesOf({ parameters }: Tensor): string[] {
  const given = parameters?.names;
  const names: unknown = typeof given === 'string' && isJson(given) ? JSON.parse(given) : given;
  return Array.isArray(names) && names.every((name) => typeof name === 'string') ? names : [];
}
