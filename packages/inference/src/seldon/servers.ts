/** For a caller who sends tensors to a server that speaks Seldon's protocol. */
import { badInput, quote } from '@slipway/specs/errors';
import { suggest } from '@slipway/specs/suggest';
import { blamingServer } from '../decode-response.ts';
import { asText } from '../encode.ts';
import { withoutLayout } from '../fields.ts';
import { isObject, readServerObject } from '../json.ts';
import { spellNested, spellObject } from '../nested.ts';
import { type Datatype, type InferRequest, type InferResponse, isDatatype, type Tensor } from '../tensor.ts';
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
} from './message.ts';

/** For a server that does not say what its output is called. */
const OUTPUT = 'predict';

function spellInputs(inputs: Tensor[]): [Payload, string] {
  const [only] = inputs;
  if (!only || inputs.length > 1) return spellNamed(inputs, true);
  const whole = only.shape.length <= 1 ? spellWhole(only) : undefined;
  return whole ?? ['data', `{"names":${JSON.stringify(namesOf(only))},"ndarray":${spellNested(asText(only), true)}}`];
}

/** Seldon's message has no datatypes, so they go in a tag, which Slipway's adapters read and other servers ignore. */
export function requestToSeldon({ id, parameters, inputs }: InferRequest): string {
  const datatypes = Object.fromEntries(inputs.map(({ name, datatype }) => [name, datatype]));
  const meta = { puid: id, tags: { ...parameters, input_datatypes: datatypes } };
  return spellObject([['meta', JSON.stringify(meta)], spellInputs(inputs)]);
}

function outputsOf(message: SeldonMessage, tag: unknown, fallbackName: string): Tensor[] {
  const types = Object.entries(isObject(tag) ? tag : {}).filter((entry): entry is [string, Datatype] =>
    isDatatype(entry[1]),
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
    return [{ ...toTensor(values, name, datatype, true), parameters }];
  }
  if (isObject(jsonData) && types.length > 0 && types.every(([key]) => Object.hasOwn(jsonData, key))) {
    return types.map(([key, type]) => toTensor(readNested(jsonData[key], `jsonData.${key}`), key, type, true));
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
