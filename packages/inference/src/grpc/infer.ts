/** `ModelInfer`'s request and reply, to and from tensors. */
import { badInput } from '@slipway/specs/errors';
import { bytesOfValue, bytesValueOf, dataFromBytes, dataToBytes } from '../binary.ts';
import { toTensorData } from '../decode-data.ts';
import type { ModelName } from '../encode.ts';
import { checkDistinct, datatypeOf, nameOf, shapeOf } from '../fields.ts';
import {
  type BytesValue,
  type Datatype,
  elementCount,
  formatShape,
  type InferRequest,
  type InferResponse,
  type Tensor,
  type TensorData,
} from '../tensor.ts';
import { type ParameterMap, readParameters, writeParameters } from './parameters.ts';
import { type Halves, joinHalves, splitHalves } from './schema.ts';

/** Which list of the typed contents holds each datatype. FP16 and BF16 have none. */
const CONTENTS: Partial<Record<Datatype, string>> = {
  BOOL: 'bool',
  INT8: 'int',
  INT16: 'int',
  INT32: 'int',
  INT64: 'int64',
  UINT8: 'uint',
  UINT16: 'uint',
  UINT32: 'uint',
  UINT64: 'uint64',
  FP32: 'fp32',
  FP64: 'fp64',
  BYTES: 'bytes',
};

interface TensorMessage {
  name: string;
  datatype: string;
  shape: Halves[];
  parameters: ParameterMap;
  contents: Record<string, unknown[]> | null;
}

export interface InferMessage {
  modelName: string;
  modelVersion: string;
  id: string;
  parameters: ParameterMap;
  inputs: TensorMessage[];
  outputs: { name: string; parameters: ParameterMap }[];
  raw: Uint8Array[];
}

function typedData({ contents }: TensorMessage, datatype: Datatype, shape: number[], field: string): TensorData {
  const list = CONTENTS[datatype];
  if (!list) throw badInput(field, `is ${datatype}, which has no typed contents. Send it in raw_input_contents.`);
  const values = contents?.[list] ?? [];
  const at = `${field}.contents.${list}_contents`;
  if (values.length !== elementCount(shape)) {
    throw badInput(at, `has ${values.length} values, but shape ${formatShape(shape)} needs ${elementCount(shape)}.`);
  }
  if (datatype === 'BYTES') return (values as Uint8Array[]).map(bytesValueOf);
  if (datatype === 'INT64') return BigInt64Array.from(values as Halves[], (value) => joinHalves(value, true));
  if (datatype === 'UINT64') return BigUint64Array.from(values as Halves[], (value) => joinHalves(value, false));
  return toTensorData(values, datatype, at, true);
}

function readTensor(input: TensorMessage, raw: Uint8Array | undefined, field: string): Tensor {
  const name = nameOf(input.name, `${field}.name`);
  const datatype = datatypeOf(input.datatype, `${field}.datatype`);
  const sizes = input.shape.map((size) => Number(joinHalves(size, true)));
  const shape = shapeOf(sizes, `${field}.shape`);
  if (raw && Object.values(input.contents ?? {}).some((values) => values.length > 0)) {
    throw badInput(`${field}.contents`, 'is given beside raw_input_contents. Remove one.');
  }
  const data = raw ? dataFromBytes(raw, datatype, shape, field) : typedData(input, datatype, shape, field);
  return { name, datatype, shape, data, parameters: readParameters(input.parameters) };
}

/** Throws a `SlipwayError` that names the field at fault. */
export function readInferMessage(message: InferMessage): InferRequest {
  const { raw } = message;
  if (message.inputs.length === 0) throw badInput('inputs', 'is empty. Add a tensor.');
  if (raw.length > 0 && raw.length !== message.inputs.length) {
    throw badInput('raw_input_contents', `has ${raw.length} entries, but there are ${message.inputs.length} inputs.`);
  }
  const inputs = message.inputs.map((input, index) => readTensor(input, raw[index], `inputs[${index}]`));
  const outputs = message.outputs.map(({ name }, index) => nameOf(name, `outputs[${index}].name`));
  checkDistinct(
    inputs.map(({ name }) => name),
    'inputs',
  );
  checkDistinct(outputs, 'outputs');
  const request: InferRequest = {
    id: message.id || undefined,
    parameters: readParameters(message.parameters),
    inputs,
    outputs: outputs.length > 0 ? outputs : undefined,
  };
  const given = message.outputs.flatMap(({ name, parameters }) => {
    const own = readParameters(parameters);
    return own ? [[name, own] as const] : [];
  });
  if (given.length > 0) request.outputParameters = Object.fromEntries(given);
  return request;
}

function typedContents({ datatype, data }: Tensor): object {
  const list = CONTENTS[datatype] as string;
  if (datatype === 'BYTES') return { [list]: (data as BytesValue[]).map(bytesOfValue) };
  if (datatype.endsWith('INT64')) return { [list]: Array.from(data as BigInt64Array, splitHalves) };
  return { [list]: datatype === 'BOOL' ? Array.from(data as Uint8Array, Boolean) : Array.from(data as Float64Array) };
}

/** A message is all raw or all typed, so one output without typed contents makes it raw. */
export function writeInferResponse(model: ModelName, response: InferResponse, wantsRaw: boolean): object {
  const raw = wantsRaw || response.outputs.some(({ datatype }) => !CONTENTS[datatype]);
  return {
    modelName: model.name,
    modelVersion: model.version,
    id: response.id,
    parameters: writeParameters(response.parameters),
    outputs: response.outputs.map((tensor) => ({
      name: tensor.name,
      datatype: tensor.datatype,
      shape: tensor.shape,
      parameters: writeParameters(tensor.parameters),
      contents: raw ? undefined : typedContents(tensor),
    })),
    raw: raw ? response.outputs.map(dataToBytes) : [],
  };
}
