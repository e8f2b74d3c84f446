import { badInput, quote } from '@slipway/specs/errors';
import { BinaryPart, bytesValueOf, dataFromBytes, widthOf } from './binary.ts';
import { flatten, toTensorData } from './decode-data.ts';
import { checkDistinct, datatypeOf, mayBeRounded, nameOf, Source, shapeOf, wrong } from './fields.ts';
import { isRecord, parseJson, textOf } from './json.ts';
import type { Signature } from './metadata.ts';
import { elementCount, type InferParameters, type InferRequest, type Tensor } from './tensor.ts';

const TENSOR_EXAMPLE = '{"name": "x", "shape": [1, 2], "datatype": "FP32", "data": [0.5, 1.5]}';

function tensorOf(input: unknown, index: number, source: Source, binary: BinaryPart | undefined): Tensor {
  const field = `inputs[${index}]`;
  if (!isRecord(input)) throw wrong(field, `a tensor, like ${TENSOR_EXAMPLE}`, input);
  const name = nameOf(input.name, `${field}.name`);
  const shape = shapeOf(input.shape, `${field}.shape`);
  const datatype = datatypeOf(input.datatype, `${field}.datatype`);
  const parameters = source.parameters(input.parameters, 'inputs', index);

  const dataField = `${field}.data`;
  const size = isRecord(input.parameters) ? (input.parameters.binary_data_size ?? undefined) : undefined;
  if (size !== undefined) {
    const sizeField = `${field}.parameters.binary_data_size`;
    if (!binary) throw badInput(sizeField, 'needs the header Inference-Header-Content-Length.');
    if (input.data !== undefined) throw badInput(dataField, 'is given beside binary_data_size. Remove one.');
    return {
      name,
      datatype,
      shape,
      data: dataFromBytes(binary.take(size, sizeField), datatype, shape, field),
      parameters,
    };
  }
  let values = flatten(input.data, shape, dataField);
  if (datatype.endsWith('INT64') && values.some(mayBeRounded)) {
    values = flatten(source.exactData('inputs', index), shape, dataField);
  }
  return { name, datatype, shape, data: toTensorData(values, datatype, dataField), parameters };
}

function flagOf(parameters: unknown, key: string, field: string): boolean | undefined {
  const flag = isRecord(parameters) ? (parameters[key] ?? undefined) : undefined;
  if (flag !== undefined && typeof flag !== 'boolean') throw wrong(`${field}.${key}`, 'true or false', flag);
  return flag;
}

function readOutputs(request: InferRequest, body: Record<string, unknown>, source: Source): void {
  const allBinary = flagOf(body.parameters, 'binary_data_output', 'parameters') ?? false;
  if (allBinary) request.binaryOutputs = 'all';
  const outputs = body.outputs ?? [];
  if (!Array.isArray(outputs)) throw wrong('outputs', 'a list, like [{"name": "label"}]', outputs);
  if (outputs.length === 0) return;

  const binary: string[] = [];
  const given: [string, InferParameters][] = [];
  request.outputs = outputs.map((output: unknown, index) => {
    if (!isRecord(output)) throw wrong(`outputs[${index}]`, 'an object, like {"name": "label"}', output);
    const name = nameOf(output.name, `outputs[${index}].name`);
    const parameters = source.parameters(output.parameters, 'outputs', index);
    if (parameters) given.push([name, parameters]);
    if (flagOf(output.parameters, 'binary_data', `outputs[${index}].parameters`) ?? allBinary) binary.push(name);
    return name;
  });
  checkDistinct(request.outputs, 'outputs');
  if (given.length > 0) request.outputParameters = Object.fromEntries(given);
  if (binary.length < outputs.length || !allBinary) request.binaryOutputs = binary.length > 0 ? binary : undefined;
}

/**
 * Reads the body of an inference request, or throws a `SlipwayError` that names the field at fault. `headerLength` is
 * from `Inference-Header-Content-Length`. When that is 0, use `decodeBareRequest`.
 */
export function decodeRequest(body: string | Uint8Array, headerLength?: number): InferRequest {
  const binary =
    headerLength === undefined
      ? undefined
      : new BinaryPart(typeof body === 'string' ? Buffer.from(body) : body, headerLength);
  const json = binary?.json ?? body;
  const text = textOf(json);
  const parsed = parseJson(text);
  if (!isRecord(parsed)) throw wrong('body', `an object, like {"inputs": [${TENSOR_EXAMPLE}]}`, parsed);
  const id = parsed.id ?? undefined;
  if (id !== undefined && typeof id !== 'string') throw wrong('id', 'text', id);
  if (!Array.isArray(parsed.inputs))
    throw wrong('inputs', `a list of tensors, like [${TENSOR_EXAMPLE}]`, parsed.inputs);
  if (parsed.inputs.length === 0) throw badInput('inputs', `is empty. Add a tensor, like ${TENSOR_EXAMPLE}.`);

  const source = new Source(text);
  const inputs = parsed.inputs.map((input: unknown, index) => tensorOf(input, index, source, binary));
  binary?.checkSpent();
  checkDistinct(
    inputs.map((input) => input.name),
    'inputs',
  );
  const request: InferRequest = { id, parameters: source.parameters(parsed.parameters), inputs, outputs: undefined };
  if (parsed.outputs !== undefined || parsed.parameters !== undefined) readOutputs(request, parsed, source);
  return request;
}

/** Reads a body that is nothing but the bytes of the model's one input. Its size settles the shape. */
export function decodeBareRequest(body: Uint8Array, signature: Pick<Signature, 'inputs'> | null): InferRequest {
  const refuse = (reason: string): Error =>
    badInput('Inference-Header-Content-Length', `is 0, so the body is one bare tensor, but ${reason}.`);
  const [input, ...others] = signature?.inputs ?? [];
  if (!input || others.length > 0) throw refuse(`the model declares ${signature?.inputs.length ?? 0} inputs`);
  const { name, datatype } = input;
  if (datatype === 'BYTES') {
    const shape = input.shape.map(() => 1);
    return { inputs: [{ name, datatype, shape, data: [bytesValueOf(body)] }], binaryOutputs: 'all' };
  }
  // Of two open sizes the first is the batch, which then holds one row.
  const open = input.shape.filter((size) => size === -1).length;
  const declared = input.shape.map((size, axis) => (axis === 0 && size === -1 && open > 1 ? 1 : size));
  if (declared.indexOf(-1) !== declared.lastIndexOf(-1)) throw refuse(`several sizes of ${quote(name)} are open`);
  const rest = Math.floor(body.length / widthOf(datatype) / Math.abs(elementCount(declared))) || 1;
  const shape = declared.map((size) => (size === -1 ? rest : size));
  return {
    inputs: [{ name, datatype, shape, data: dataFromBytes(body, datatype, shape, 'body') }],
    binaryOutputs: 'all',
  };
}
