/** For a caller who speaks Seldon's protocol to a model that takes tensors. */
import { badInput, quote } from '@slipway/specs/errors';
import { asText } from '../encode.ts';
import { withoutLayout } from '../fields.ts';
import { isObject } from '../json.ts';
import type { TensorMetadata } from '../metadata.ts';
import { spellNested, spellObject, spellValues } from '../nested.ts';
import type { InferRequest, InferResponse, Tensor } from '../tensor.ts';
import {
  isJson,
  namesOf,
  type Payload,
  payloadOf,
  readData,
  readNested,
  readWhole,
  type SeldonMessage,
  spellNamed,
  spellWhole,
  tagsOf,
  toTensor,
  type Untyped,
} from './message.ts';

/** For a model that does not say what its input is called. */
const INPUT = 'input-0';

/** A table whose columns are the model's inputs. */
function fromColumns(table: Untyped, names: string[], declared: TensorMetadata[]): Tensor[] {
  const [rows = 0, width] = table.shape;
  if (table.shape.length !== 2 || width !== names.length) {
    const wanted = declared.map(({ name }) => quote(name)).join(', ');
    throw badInput(
      'data',
      `must be a table with one of "names" for each column, as the model has the inputs ${wanted}. Or send jsonData with a key for each.`,
    );
  }
  return names.map((name, column) => {
    const input = declared.find((candidate) => candidate.name === name);
    const values = Array.from({ length: rows }, (_, row) => table.values[row * width + column]);
    const shape = input?.shape.length === 1 ? [rows] : [rows, 1];
    return toTensor({ ...table, field: `column ${quote(name)}`, shape, values }, name, input?.datatype, false);
  });
}

function inputsOf(message: SeldonMessage, declared: TensorMetadata[]): Tensor[] {
  const payload = payloadOf(message);
  const { jsonData } = message;
  const [first] = declared;
  if (payload === 'data') {
    const { names, ...values } = readData(message.data);
    if (declared.length > 1) return fromColumns(values, names, declared);
    const tensor = toTensor(values, first?.name ?? INPUT, first?.datatype, false);
    return [names.length > 0 ? { ...tensor, parameters: { names } } : tensor];
  }
  if (isObject(jsonData) && first && (declared.length > 1 || Object.hasOwn(jsonData, first.name))) {
    return Object.entries(jsonData).map(([name, value]) => {
      const datatype = declared.find((input) => input.name === name)?.datatype;
      return toTensor(readNested(value, `jsonData.${name}`), name, datatype, false);
    });
  }
  const whole = readWhole(message, payload, first?.name ?? INPUT);
  // MLServer refuses a content type that it has no codec for.
  const parameters = payload === 'jsonData' ? { content_type: 'str' } : whole.parameters;
  return [{ ...whole, parameters, shape: first?.shape.length ? first.shape.map(() => 1) : whole.shape }];
}

/** Values take the names and datatypes that the model declares. Tags become parameters, and `outputs` chooses some. */
export function requestFromSeldon(message: SeldonMessage, declared: TensorMetadata[]): InferRequest {
  const { outputs, ...tags } = tagsOf(message);
  if (outputs !== undefined && !(Array.isArray(outputs) && outputs.every((name) => typeof name === 'string'))) {
    throw badInput('meta.tags.outputs', "must be a list of the names of the model's outputs.");
  }
  return { parameters: withoutLayout(tags), inputs: inputsOf(message, declared), outputs };
}

function spellOutputs(outputs: Tensor[], asked: SeldonMessage): [Payload, string] {
  const [only] = outputs;
  if (!only || outputs.length > 1) return spellNamed(outputs, false);
  const whole = asked.data ? undefined : spellWhole(only);
  const [text] = only.data as unknown[];
  // A tensor cannot say that its text is JSON, but a caller who sent that expects it.
  const isDocument = asked.jsonData && typeof text === 'string' && /^\s*[[{]/.test(text) && isJson(text);
  if (whole) return isDocument ? ['jsonData', text] : whole;
  const names = JSON.stringify(namesOf(only));
  const nested =
    only.datatype === 'BYTES' || only.datatype === 'BOOL' || (isObject(asked.data) && 'ndarray' in asked.data);
  if (nested) return ['data', `{"names":${names},"ndarray":${spellNested(asText(only))}}`];
  return ['data', `{"names":${names},"tensor":{"shape":[${only.shape}],"values":[${spellValues(only)}]}}`];
}

/** Numbers go back in the encoding that they came in, and as `tensor` when the request had no `data`. */
export function replyToSeldon(response: InferResponse, asked: SeldonMessage, meta: object): string {
  const tags = { ...tagsOf(asked), ...response.parameters };
  return spellObject([['meta', JSON.stringify({ ...meta, tags })], spellOutputs(response.outputs, asked)]);
}
