/** Generation and streams in tensors, from whichever route the server has for them. */
import { decodeResponse, type InferRequest, type InferResponse, type ModelName, signatureOf } from '@slipway/inference';
import { requestAsText, responseFromText } from '@slipway/inference/generate';
import { completionOf, completionRequest, LAST_EVENT } from '../backends/openai.ts';
import { eventsOf, successOf } from '../backends/replies.ts';
import { encodeAsJson, serverPath } from '../oip/backend.ts';
import { configOf, speaksTriton } from '../repository/config.ts';
import type { Call, RequestFor } from '../serving/contract.ts';

export function modelOf({ deployment, target }: Call): ModelName {
  return { name: deployment.name, version: String(target.revision) };
}

export function posting(route: string, body: string | Uint8Array): RequestFor {
  return (target) => ({ method: 'POST', path: serverPath(target, `/${route}`), body });
}

/** Such a model of Triton's answers any number of times, and over HTTP only on the `generate` routes. */
async function isDecoupled(call: Call): Promise<boolean> {
  return speaksTriton(await call.choose()) && (await configOf(call)).model_transaction_policy?.decoupled === true;
}

async function* fromCompletions(call: Call, request: InferRequest): AsyncGenerator<InferResponse> {
  for await (const event of eventsOf(call, (target) => completionRequest(target, request, true))) {
    const piece = event === LAST_EVENT ? undefined : completionOf(event, request.id);
    if (piece?.outputs[0]?.data.length) yield piece;
  }
}

async function* fromText(call: Call, request: InferRequest): AsyncGenerator<InferResponse> {
  const { outputs } = signatureOf(await call.metadata());
  for await (const event of eventsOf(call, posting('generate_stream', requestAsText(request)))) {
    yield { ...responseFromText(event, outputs), id: request.id };
  }
}

async function* fromTensors(call: Call, request: InferRequest): AsyncGenerator<InferResponse> {
  for await (const event of eventsOf(call, posting('infer_stream', encodeAsJson(request).body))) {
    yield decodeResponse(event);
  }
}

/** The responses as they come. Undefined for a model that answers once. */
export async function streamOf(call: Call, request: InferRequest): Promise<AsyncIterable<InferResponse> | undefined> {
  call.joinSequence(request.parameters?.sequence_id);
  const { traits } = await call.choose();
  if (traits.protocol === 'openai') return fromCompletions(call, request);
  if (traits.protocol === 'oip' && traits.streams) return fromTensors(call, request);
  return (await isDecoupled(call)) ? fromText(call, request) : undefined;
}

export async function generate(call: Call, request: InferRequest): Promise<InferResponse> {
  call.joinSequence(request.parameters?.sequence_id);
  if (!(await isDecoupled(call))) return call.infer(request);
  const reply = successOf(await call.send(posting('generate', requestAsText(request))), call.deployment.name);
  return { ...responseFromText(reply, signatureOf(await call.metadata()).outputs), id: request.id };
}
