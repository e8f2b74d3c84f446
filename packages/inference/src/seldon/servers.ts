/** For a caller who sends tensors to a server that speaks Seldon's protocol. */
import { badInput, quote } from '@slipway/specs/errors';
import { suggest } from '@slipway/specs/suggest';
import { bytesValueOf } from '../binary.ts';
import { blamingServer } from '../decode-response.ts';
import { asText } from '../encode.ts';
import { withoutLayout } from '../fields.ts';
import { isObject, readServerObject } from '../json.ts';
import { spellNested, spellObject } from '../nested.ts';
import {
  type BytesValue,
  type Datatype,
  type InferRequest,
  type InferResponse,
  isDatatype,
  type Tensor,
} from '../tensor.ts';
import {
  metaOf,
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

/** For a server that does not say what its output is called. */
const OUTPUT = 'predict';

/** In the two tags of datatypes: BYTES that are not all text, each written as base64. */
const BASE64 = 'BASE64';
type TaggedType = Datatype | typeof BASE64;

function spellInputs(inputs: Tensor[]): [Payload, string] {
  const [only] = inputs;
  if (!only || inputs.length > 1) return spellNamed(inputs, true);
  const whole = only.shape.length <= 1 ? spellWhole(only) : undefined;
  if (whole) return whole;
  // Lists cannot show the width of a table that has no rows.
  const values =
    only.shape.length > 1 && only.shape[0] === 0
      ? `"tensor":{"shape":[${only.shape}],"values":[]}`
      : `"ndarray":${spellNested(asText(only), true)}`;
  return ['data', `{"names":${JSON.stringify(namesOf(only))},${values}}`];
}

function taggedType({ datatype, data }: Tensor): TaggedType {
  return datatype === 'BYTES' && (data as BytesValue[]).some((value) => typeof value !== 'string') ? BASE64 : datatype;
}

/** Seldon's message has no datatypes, so they go in a tag, which Slipway's adapters read and other servers ignore. */
export function requestToSeldon({ id, parameters, inputs }: InferRequest): string {
  const datatypes = Object.fromEntries(inputs.map((tensor) => [tensor.name, taggedType(tensor)]));
  const meta = { puid: id, tags: { ...parameters, input_datatypes: datatypes } };
  return spellObject([['meta', JSON.stringify(meta)], spellInputs(inputs)]);
}

function toOutput(values: Untyped, name: string, type: TaggedType | undefined): Tensor {
  if (type !== BASE64) return toTensor(values, name, type, true);
  const tensor = toTensor(values, name, 'BYTES', true);
  return { ...tensor, data: (tensor.data as string[]).map((text) => bytesValueOf(Buffer.from(text, 'base64'))) };
}

function outputsOf(message: SeldonMessage, tag: unknown, fallbackName: string): Tensor[] {
  const types = Object.entries(isObject(tag) ? tag : {}).filter(
    (entry): entry is [string, TaggedType] => isDatatype(entry[1]) || entry[1] === BASE64,
  );
  const [name = fallbackName, datatype] = types[0] ?? [];
  const payload = payloadOf(message);
  const { jsonData } = message;
  if (payload === 'data') {
    const { names, ...values } = readData(message.data);
    const parameters = names.length > 0 ? { names } : undefined;
    const mixed = !datatype && new Set(values.values.map((value) => typeof value === 'string')).size > 1;
    if (mixed)
      values.values = values.values.map((value) => (typeof value === 'string' ? value : JSON.stringify(value)));
    return [{ ...toOutput(values, name, datatype), parameters }];
  }
  if (isObject(jsonData) && types.length > 0 && types.every(([key]) => Object.hasOwn(jsonData, key))) {
    return types.map(([key, type]) => toOutput(readNested(jsonData[key], `jsonData.${key}`), key, type));
  }
  return [readWhole(message, payload, name)];
}

export function readSeldonReply(body: string | Uint8Array): SeldonMessage {
  return blamingServer(() => {
    const message = readServerObject(body);
    tagsOf(message);
    return message;
  });
}

/** `wanted` are the outputs that the caller named. A server that names none answers to the one that was asked for. */
export function responseFromSeldon(message: SeldonMessage, wanted: string[] | undefined): InferResponse {
  const { input_datatypes: _, output_datatypes: types, ...tags } = tagsOf(message);
  const all = blamingServer(() => outputsOf(message, types, wanted?.[0] ?? OUTPUT));
  const outputs = wanted?.map((name, index) => {
    const output = all.find((candidate) => candidate.name === name);
    if (output) return output;
    const hint = suggest(
      name,
      all.map((candidate) => candidate.name),
    );
    throw badInput(`outputs[${index}].name`, `the model has no output ${quote(name)}. ${hint}`);
  });
  return { parameters: withoutLayout(tags), outputs: outputs ?? all };
}

/** `meta.metrics`, with plain numbers. */
export function metricsOf(message: SeldonMessage): unknown {
  const { metrics } = metaOf(message);
  return metrics === undefined ? undefined : JSON.parse(JSON.stringify(metrics));
}
