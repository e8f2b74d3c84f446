/** Written by hand because `JSON.stringify` knows neither bigints nor typed arrays. */
import { badInput } from '@slipway/specs/errors';
import { bytesOfValue, dataToBytes } from './binary.ts';
import {
  type BinaryOutputs,
  type BytesValue,
  type Encoded,
  type InferRequest,
  type InferResponse,
  isFloat,
  type Tensor,
} from './tensor.ts';

export interface ModelName {
  name: string;
  version: string;
}

/** Python reads `-0` as the integer 0. */
function spellFloat(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isFinite(value) ? String(value) : 'null';
}

/** `JSON.stringify` spells numbers over twice as fast as `join`, and differs from `spellFloat` only in -0. */
function spellFloats(data: Float64Array): string {
  const values: number[] = [];
  for (let index = 0; index < data.length; index++) {
    const value = data[index] as number;
    if (Object.is(value, -0)) return `[${Array.from(data, spellFloat).join(',')}]`;
    values.push(value);
  }
  return JSON.stringify(values);
}

/** A flat JSON list. NaN and the infinities are null, and BYTES must be text. */
export function encodeData({ datatype, data }: Pick<Tensor, 'datatype' | 'data'>): string {
  if (datatype === 'BYTES') return JSON.stringify(data);
  if (datatype === 'BOOL') return JSON.stringify(Array.from(data as Uint8Array, Boolean));
  return isFloat(datatype) ? spellFloats(data as Float64Array) : `[${data.join(',')}]`;
}

/** JSON holds only text, so other bytes go as base64, marked as MLServer marks it. */
export function asText(tensor: Tensor): Tensor {
  const values = tensor.data as BytesValue[];
  if (tensor.datatype !== 'BYTES' || values.every((value) => typeof value === 'string')) return tensor;
  const data = values.map((value) => bytesOfValue(value).toString('base64'));
  return { ...tensor, data, parameters: { ...tensor.parameters, content_type: 'base64' } };
}

export function encodeTensor(given: Tensor): string {
  const tensor = asText(given);
  const { name, datatype, shape, parameters } = tensor;
  const middle = parameters ? `,"parameters":${JSON.stringify(parameters)}` : '';
  return `{"name":${JSON.stringify(name)},"datatype":"${datatype}","shape":${JSON.stringify(shape)}${middle},"data":${encodeData(tensor)}}`;
}

/** `opening` is the body's JSON up to its list of tensors. */
function withBinary(opening: string, tensors: Tensor[], binary: BinaryOutputs): Encoded {
  const parts: Buffer[] = [];
  const listed = tensors.map((tensor) => {
    const { name, datatype, shape, parameters } = tensor;
    if (binary !== 'all' && !binary.includes(name)) return encodeTensor(tensor);
    const bytes = dataToBytes(tensor);
    parts.push(bytes);
    return JSON.stringify({ name, datatype, shape, parameters: { ...parameters, binary_data_size: bytes.length } });
  });
  const json = `${opening}[${listed.join(',')}]}`;
  if (parts.length === 0) return { body: json };
  const header = Buffer.from(json);
  return { body: Buffer.concat([header, ...parts]), headerLength: header.length };
}

function responseOpening(model: ModelName, { id, parameters }: InferResponse): string {
  const head = JSON.stringify({ model_name: model.name, model_version: model.version, id, parameters });
  return `${head.slice(0, -1)},"outputs":`;
}

export function encodeResponse(model: ModelName, response: InferResponse): string {
  return `${responseOpening(model, response)}[${response.outputs.map(encodeTensor).join(',')}]}`;
}

/** A response in the form that its request asked for. */
export function encodeReply(model: ModelName, response: InferResponse, binary: BinaryOutputs | undefined): Encoded {
  if (!binary) return { body: encodeResponse(model, response) };
  return withBinary(responseOpening(model, response), response.outputs, binary);
}

function refuseInfinity({ datatype, data }: Tensor, index: number): void {
  const floats = data as Float64Array;
  if (!isFloat(datatype) || !(floats.includes(Infinity) || floats.includes(-Infinity))) return;
  throw badInput(`inputs[${index}]`, "holds an infinity, but the model's server takes only JSON, which has none.");
}

/** A request for a model server. With `binary` the inputs go as bytes, and the outputs are asked for as bytes. */
export function encodeRequest(request: InferRequest, binary: boolean): Encoded {
  const { id, inputs, outputParameters: given } = request;
  const parameters = binary ? { ...request.parameters, binary_data_output: true } : request.parameters;
  const outputs = request.outputs?.map((name) => {
    const own = given && Object.hasOwn(given, name) ? given[name] : undefined;
    return { name, parameters: binary ? { ...own, binary_data: true } : own };
  });
  const head = JSON.stringify({ id, parameters, outputs });
  const opening = head === '{}' ? '{"inputs":' : `${head.slice(0, -1)},"inputs":`;
  if (binary) return withBinary(opening, inputs, 'all');
  inputs.forEach(refuseInfinity);
  return { body: `${opening}[${inputs.map(encodeTensor).join(',')}]}` };
}
