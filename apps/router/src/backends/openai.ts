/** Tensors for a server that speaks OpenAI's API: prompts in, completions out. */
import type { BytesValue, InferRequest, InferResponse, Tensor } from '@slipway/inference';
import { TEXT_INPUT, TEXT_OUTPUT } from '@slipway/inference/generate';
import { isObject, readObject } from '@slipway/inference/json';
import { badInput, quote, type TargetRoute } from '@slipway/specs';
import { Refusal } from '../refusal.ts';
import type { Backend, ReplicaRequest } from '../serving/contract.ts';
import { objectIn, successOf } from './replies.ts';

export const LAST_EVENT = '[DONE]';
/** Clients of Triton's vLLM back end send these as tensors or parameters. */
const SAMPLING = 'sampling_parameters';
const IGNORED = ['stream', 'exclude_input_in_output'];

function textsOf({ name, datatype, data }: Tensor): string[] {
  if (datatype === 'BYTES' && (data as BytesValue[]).every((value) => typeof value === 'string'))
    return data as string[];
  throw badInput(name, 'must be BYTES that hold UTF-8 text.');
}

export function completionRequest(target: TargetRoute, request: InferRequest, stream: boolean): ReplicaRequest {
  const { inputs } = request;
  const stray = inputs.find(({ name }) => ![TEXT_INPUT, SAMPLING, ...IGNORED].includes(name));
  const prompt = inputs.find(({ name }) => name === TEXT_INPUT);
  if (stray || !prompt) {
    const found = stray ? `the model has no input ${quote(stray.name)}` : `${quote(TEXT_INPUT)} is missing`;
    throw badInput('inputs', `${found}. Send the prompt as ${quote(TEXT_INPUT)}, and options as parameters.`);
  }
  const { [SAMPLING]: given, exclude_input_in_output: _, ...parameters } = request.parameters ?? {};
  const tensor = inputs.find(({ name }) => name === SAMPLING);
  const sampling = tensor ? textsOf(tensor)[0] : given;
  const options = typeof sampling === 'string' ? readObject(sampling, '{"temperature": 0.7}') : sampling;
  const prompts = textsOf(prompt);
  const body = {
    ...parameters,
    ...(isObject(options) ? options : {}),
    model: target.model,
    prompt: prompts.length === 1 ? prompts[0] : prompts,
    stream,
  };
  return { method: 'POST', path: '/v1/completions', body: JSON.stringify(body) };
}

/** One text for each choice, in order. A piece of a stream has an empty text for each choice before its own. */
export function completionOf(body: string | Uint8Array, id: string | undefined): InferResponse {
  const { choices } = objectIn(body);
  if (!Array.isArray(choices)) throw new Refusal(502, 'The model server\'s reply has no "choices".');
  const texts: string[] = [];
  let reason: unknown;
  for (const [position, { index, text, finish_reason }] of choices.filter(isObject).entries()) {
    const at = typeof index === 'number' && Number.isInteger(index) && index >= 0 && index < 65_536 ? index : position;
    texts[at] = typeof text === 'string' ? text : '';
    reason ??= finish_reason;
  }
  const data = Array.from(texts, (text) => text ?? '');
  const parameters = typeof reason === 'string' ? { finish_reason: reason } : undefined;
  return { id, parameters, outputs: [{ name: TEXT_OUTPUT, datatype: 'BYTES', shape: [data.length], data }] };
}

export const openAiBackend: Backend = {
  async infer(server, request) {
    const reply = await server.send(completionRequest(server.target, request, false));
    return completionOf(successOf(reply, server.name), request.id);
  },

  async metadata() {
    const text = (name: string): object[] => [{ name, datatype: 'BYTES', shape: [-1] }];
    return { platform: 'openai', inputs: text(TEXT_INPUT), outputs: text(TEXT_OUTPUT) };
  },
};
