/** Triton's dialect of `generate`: a flat object in and out, whose keys are tensors. MLServer's is plain inference. */
import { badInput } from '@slipway/specs/errors';
import { blamingServer } from './decode-response.ts';
import { asText, type ModelName } from './encode.ts';
import { withoutLayout, wrong } from './fields.ts';
import { isObject, readServerObject } from './json.ts';
import type { TensorMetadata } from './metadata.ts';
import { dataOfValues, guessDatatype, spellNested, spellObject, spellValues } from './nested.ts';
import { elementCount, type InferRequest, type InferResponse, type Tensor } from './tensor.ts';

export const TEXT_INPUT = 'text_input';
export const TEXT_OUTPUT = 'text_output';
export const GENERATE_EXAMPLE = '{"text_input": "Once upon a time", "parameters": {"max_tokens": 32}}';

function tensorOf(name: string, value: unknown, declared?: TensorMetadata): Tensor {
  const given = Array.isArray(value) ? value.flat(32) : [value];
  const values = given.map((item) => (isObject(item) ? JSON.stringify(item) : item));
  const datatype = declared?.datatype ?? guessDatatype(values);
  // The last open size takes the values, and any before it is a batch of one.
  const sizes = declared?.shape.map(Math.abs) ?? [];
  const open = declared?.shape.lastIndexOf(-1) ?? -1;
  const fitted = open < 0 ? sizes : sizes.with(open, Math.floor(values.length / elementCount(sizes)));
  const shape = fitted.length > 0 && elementCount(fitted) === values.length ? fitted : [values.length];
  const parameters = datatype === 'BYTES' ? { content_type: 'str' } : undefined;
  return { name, datatype, shape, data: dataOfValues(values, datatype, name, false), parameters };
}

/** A key that names one of the model's inputs becomes that tensor, and any other a parameter. */
export function requestFromText(body: Record<string, unknown>, declared: TensorMetadata[]): InferRequest {
  const { id = undefined, parameters = {}, ...rest } = body;
  if (id !== undefined && typeof id !== 'string') throw wrong('id', 'text', id);
  if (!isObject(parameters)) throw wrong('parameters', 'an object', parameters);
  const inputs: Tensor[] = [];
  const others: [string, unknown][] = [];
  for (const [key, value] of Object.entries({ ...parameters, ...rest })) {
    const named = declared.find(({ name }) => name === key);
    if (named) inputs.push(tensorOf(key, value, named));
    else if (key !== TEXT_INPUT) others.push([key, value]);
    else {
      const prompt = declared.find(({ datatype }) => datatype === 'BYTES');
      if (![value].flat().every((item) => typeof item === 'string')) throw wrong(key, 'text', value);
      inputs.push(tensorOf(prompt?.name ?? key, value, prompt));
    }
  }
  if (inputs.length === 0) throw badInput(TEXT_INPUT, `is missing. Send an object like ${GENERATE_EXAMPLE}.`);
  return { id, parameters: withoutLayout(Object.fromEntries(others)), inputs };
}

function spellEntry(given: Tensor): string {
  const tensor = asText(given);
  return tensor.data.length === 1
    ? (spellValues(tensor)[0] as string)
    : spellNested({ ...tensor, shape: [tensor.data.length] });
}

/** The model's first text is `text_output`, unless it has an output of that name. */
export function replyAsText(model: ModelName, { id, outputs }: InferResponse): string {
  const text = outputs.find(({ name }) => name === TEXT_OUTPUT) ?? outputs.find(({ datatype }) => datatype === 'BYTES');
  return spellObject([
    ['id', JSON.stringify(id)],
    ['model_name', JSON.stringify(model.name)],
    ['model_version', JSON.stringify(model.version)],
    ...outputs.map((tensor): [string, string] => [tensor === text ? TEXT_OUTPUT : tensor.name, spellEntry(tensor)]),
  ]);
}

/** For a server whose only stream is `generate_stream` in this dialect. */
export function requestAsText({ id, parameters, inputs }: InferRequest): string {
  return spellObject([
    ['id', JSON.stringify(id)],
    ['parameters', JSON.stringify(parameters)],
    ...inputs.map((tensor): [string, string] => [tensor.name, spellEntry(tensor)]),
  ]);
}

export function responseFromText(body: string | Uint8Array, declared: TensorMetadata[]): InferResponse {
  return blamingServer(() => {
    const { id, model_name: _name, model_version: _version, ...rest } = readServerObject(body);
    const isOutput = (key: string): boolean => !/^sequence_(id|start|end)$/.test(key);
    const outputs = Object.entries(rest)
      .filter(([key]) => isOutput(key))
      .map(([key, value]) => ({
        ...tensorOf(
          key,
          value,
          declared.find(({ name }) => name === key),
        ),
        parameters: undefined,
      }));
    const parameters = withoutLayout(Object.fromEntries(Object.entries(rest).filter(([key]) => !isOutput(key))));
    return { id: typeof id === 'string' ? id : undefined, parameters, outputs };
  });
}
