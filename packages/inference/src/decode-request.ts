import { badInput, quote } from '@slipway/specs/errors';
import { decodeText } from '@slipway/specs/text';
import { flatten, toTensorData } from './decode-data.ts';
import { describeValue, isRecord, parseJson, parseJsonExactly } from './json.ts';
import { datatypes, type InferParameters, type InferRequest, isDatatype, type Tensor } from './tensor.ts';

const MAX_RANK = 32;
const TENSOR_EXAMPLE = '{"name": "x", "shape": [1, 2], "datatype": "FP32", "data": [0.5, 1.5]}';

function wrong(field: string, rule: string, value: unknown): Error {
  return badInput(field, `is ${describeValue(value)}, but must be ${rule}.`);
}

/** The protocol's parameters are scalars. Some clients add others, which mean nothing here. */
function parametersOf(value: unknown, field: string): InferParameters | undefined {
  if (value === undefined || value === null) return undefined;
  if (!isRecord(value)) throw wrong(field, 'an object', value);
  return Object.fromEntries(Object.entries(value).filter(([, item]) => typeof item !== 'object')) as InferParameters;
}

function nameOf(value: unknown, field: string): string {
  if (typeof value !== 'string' || value === '') throw wrong(field, "the name of one of the model's tensors", value);
  return value;
}

function shapeOf(value: unknown, field: string): number[] {
  if (!Array.isArray(value)) throw wrong(field, 'a list of sizes, like [1, 64]', value);
  if (value.length > MAX_RANK) throw badInput(field, `has ${value.length} dimensions, but may have ${MAX_RANK}.`);
  const bad = value.findIndex((size) => !Number.isSafeInteger(size) || size < 0);
  if (bad >= 0) throw wrong(`${field}[${bad}]`, 'the actual size, a whole number of 0 or more', value[bad]);
  return value;
}

function mayBeRounded(value: unknown): boolean {
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
}

function tensorOf(input: unknown, field: string, exactData: () => unknown): Tensor {
  if (!isRecord(input)) throw wrong(field, `a tensor, like ${TENSOR_EXAMPLE}`, input);
  const name = nameOf(input.name, `${field}.name`);
  const shape = shapeOf(input.shape, `${field}.shape`);
  const { datatype } = input;
  if (!isDatatype(datatype)) throw wrong(`${field}.datatype`, `one of ${datatypes.join(', ')}`, datatype);

  const dataField = `${field}.data`;
  let values = flatten(input.data, shape, dataField);
  if (datatype.endsWith('INT64') && values.some(mayBeRounded)) values = flatten(exactData(), shape, dataField);
  const data = toTensorData(values, datatype, dataField);
  return { name, datatype, shape, data, parameters: parametersOf(input.parameters, `${field}.parameters`) };
}

function checkDistinct(names: string[], field: string): void {
  const seen = new Set<string>();
  for (const [index, name] of names.entries()) {
    if (seen.has(name)) throw badInput(`${field}[${index}].name`, `${quote(name)} is given twice. Remove one.`);
    seen.add(name);
  }
}

function outputsOf(value: unknown): string[] | undefined {
  if (value === undefined || value === null) return undefined;
  if (!Array.isArray(value)) throw wrong('outputs', 'a list, like [{"name": "label"}]', value);
  const names = value.map((output: unknown, index) => {
    if (!isRecord(output)) throw wrong(`outputs[${index}]`, 'an object, like {"name": "label"}', output);
    return nameOf(output.name, `outputs[${index}].name`);
  });
  checkDistinct(names, 'outputs');
  return names.length > 0 ? names : undefined;
}

/** Reads the JSON body of an inference request, or throws a `SlipwayError` that names the field at fault. */
export function decodeRequest(body: string | Uint8Array): InferRequest {
  const text = typeof body === 'string' ? body : decodeText(body, 'body');
  const request = parseJson(text);
  if (!isRecord(request)) throw wrong('body', `an object, like {"inputs": [${TENSOR_EXAMPLE}]}`, request);
  const id = request.id ?? undefined;
  if (id !== undefined && typeof id !== 'string') throw wrong('id', 'text', id);
  if (!Array.isArray(request.inputs))
    throw wrong('inputs', `a list of tensors, like [${TENSOR_EXAMPLE}]`, request.inputs);
  if (request.inputs.length === 0) throw badInput('inputs', `is empty. Add a tensor, like ${TENSOR_EXAMPLE}.`);

  // Only a body with a 64-bit integer beyond 2^53 pays for a second, exact, parse.
  let exact: { inputs: { data: unknown }[] } | undefined;
  const inputs = request.inputs.map((input: unknown, index) =>
    tensorOf(input, `inputs[${index}]`, () => {
      exact ??= parseJsonExactly(text) as typeof exact;
      return exact?.inputs[index]?.data;
    }),
  );
  checkDistinct(
    inputs.map((input) => input.name),
    'inputs',
  );
  return {
    id,
    parameters: parametersOf(request.parameters, 'parameters'),
    inputs,
    outputs: outputsOf(request.outputs),
  };
}
