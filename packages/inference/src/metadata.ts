import { badInput, quote } from '@slipway/specs/errors';
import { suggest } from '@slipway/specs/suggest';
import { isRecord } from './json.ts';
import { type Datatype, elementCount, formatShape, type InferRequest, isDatatype, type Tensor } from './tensor.ts';

export interface TensorMetadata {
  name: string;
  datatype: Datatype;
  /** -1 stands for any size. */
  shape: number[];
}

export interface Signature {
  inputs: TensorMetadata[];
  outputs: TensorMetadata[];
}

/** More values than anyone would edit by hand. */
const MAX_EXAMPLE_VALUES = 10_000;

function unknownName(field: string, name: string, role: string, declared: TensorMetadata[]): Error {
  const names = declared.map((tensor) => tensor.name);
  return badInput(field, `the model has no ${role} ${quote(name)}. ${suggest(name, names)}`);
}

function checkInput(input: Tensor, { datatype, shape }: TensorMetadata, field: string): void {
  if (input.datatype !== datatype) {
    throw badInput(
      `${field}.datatype`,
      `is ${input.datatype}, but the model takes ${quote(input.name)} as ${datatype}.`,
    );
  }
  // An empty shape is how both a scalar and a tensor of unknown rank are declared, so it rules nothing out.
  if (shape.length === 0) return;
  if (shape.length !== input.shape.length || shape.some((size, axis) => size !== -1 && size !== input.shape[axis])) {
    const wanted = `${formatShape(shape)}${shape.includes(-1) ? ', where -1 is any size' : ''}`;
    throw badInput(
      `${field}.shape`,
      `is ${formatShape(input.shape)}, but the model takes ${quote(input.name)} as ${wanted}.`,
    );
  }
}

/** Throws a `SlipwayError` that names the first field in which the request does not fit the model. */
export function checkSignature(request: InferRequest, { inputs, outputs }: Signature): void {
  for (const [index, input] of request.inputs.entries()) {
    const declared = inputs.find(({ name }) => name === input.name);
    if (!declared) throw unknownName(`inputs[${index}].name`, input.name, 'input', inputs);
    checkInput(input, declared, `inputs[${index}]`);
  }
  for (const { name, datatype, shape } of inputs) {
    if (request.inputs.some((input) => input.name === name)) continue;
    throw badInput('inputs', `${quote(name)} is missing. Add it as ${datatype} with shape ${formatShape(shape)}.`);
  }
  for (const [index, name] of (request.outputs ?? []).entries()) {
    if (outputs.some((output) => output.name === name)) continue;
    throw unknownName(`outputs[${index}].name`, name, 'output', outputs);
  }
}

function isTensorMetadata(value: unknown): value is TensorMetadata {
  return (
    isRecord(value) &&
    typeof value.name === 'string' &&
    isDatatype(value.datatype) &&
    Array.isArray(value.shape) &&
    value.shape.every((size) => Number.isSafeInteger(size) && size >= -1)
  );
}

function zeroOf(datatype: Datatype): string {
  if (datatype === 'BYTES') return '""';
  return datatype === 'BOOL' ? 'false' : '0';
}

/** A request of zeros that fits a model's metadata. Null when that declares no usable inputs, or huge ones. */
export function exampleRequest(metadata: unknown): string | null {
  const declared = signatureOf(metadata).inputs;
  if (declared.length === 0) return null;
  const inputs = declared.map((input) => ({ ...input, shape: input.shape.map(Math.abs) }));
  const total = inputs.reduce((sum, { shape }) => sum + elementCount(shape), 0);
  if (!(total <= MAX_EXAMPLE_VALUES)) return null;

  const tensors = inputs.map(({ name, datatype, shape }) =>
    [
      '    {',
      `      "name": ${JSON.stringify(name)},`,
      `      "shape": ${formatShape(shape)},`,
      `      "datatype": "${datatype}",`,
      `      "data": [${new Array(elementCount(shape)).fill(zeroOf(datatype)).join(', ')}]`,
      '    }',
    ].join('\n'),
  );
  return `{\n  "inputs": [\n${tensors.join(',\n')}\n  ]\n}\n`;
}

/** The tensors that a model's metadata declares. A list is empty when it has any that cannot be understood. */
export function signatureOf(metadata: unknown): Signature {
  const read = (declared: unknown): TensorMetadata[] =>
    Array.isArray(declared) && declared.every(isTensorMetadata) ? declared : [];
  return isRecord(metadata)
    ? { inputs: read(metadata.inputs), outputs: read(metadata.outputs) }
    : { inputs: [], outputs: [] };
}
