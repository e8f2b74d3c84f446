/** `ModelStreamInfer` as Triton has it: each reply is wrapped, and a request that fails leaves the stream open. */
import type { InferRequest, InferResponse } from '@slipway/inference';
import { type InferMessage, readInferMessage, writeInferResponse } from '@slipway/inference/grpc/infer';
import { decodeMessage, encodeMessage } from '@slipway/inference/grpc/schema';
import { modelOf, streamOf } from '../generate/responses.ts';
import { CALLER_LEFT, Refusal, TRY_AGAIN } from '../refusal.ts';
import type { Call } from '../serving/contract.ts';
import type { Rpc } from './rpc.ts';

const WANTS_FINAL = 'triton_enable_empty_final_response';

export async function admitInference(
  call: Call,
  project: string,
  message: InferMessage,
  size: number,
): Promise<InferRequest> {
  await call.admit({ project, deployment: message.modelName, version: message.modelVersion }, 'prediction');
  call.reserve(size);
  return readInferMessage(message);
}

async function answer(rpc: Rpc, call: Call, message: InferMessage, size: number): Promise<void> {
  const asked = await admitInference(call, rpc.project(), message, size);
  const { [WANTS_FINAL]: wantsFinal, ...parameters } = asked.parameters ?? {};
  const request = { ...asked, parameters: Object.keys(parameters).length > 0 ? parameters : undefined };
  const reply = (given: InferResponse, final: boolean): Promise<void> => {
    const marked = { ...given, id: request.id, parameters: { ...given.parameters, triton_final_response: final } };
    const response = writeInferResponse(modelOf(call), marked, message.raw.length > 0);
    return rpc.write(encodeMessage('StreamResponse', { response }));
  };
  const responses = await streamOf(call, request);
  if (!responses) return reply(await call.infer(request), true);
  for await (const response of responses) await reply(response, false);
  if (wantsFinal) await reply({ outputs: [] }, true);
}

/** Requests are answered one after another, which keeps a sequence in order. */
export async function streamInfer(rpc: Rpc, closing: AbortSignal): Promise<Refusal | undefined> {
  const refused = await rpc.attempt(async (call) => void (await call.authorize(rpc.project())));
  if (refused) return refused;
  const goodbye = new Refusal(503, 'The router is stopping. Open another stream.', TRY_AGAIN);
  const hangUp = (): void => rpc.finish(goodbye);
  while (!closing.aborted) {
    closing.addEventListener('abort', hangUp);
    const bytes = await rpc.read();
    closing.removeEventListener('abort', hangUp);
    if (!bytes) return undefined;
    let id: string | undefined;
    const refusal = await rpc.attempt((call) => {
      const message = decodeMessage<InferMessage>('InferRequest', bytes);
      id = message.id;
      return answer(rpc, call, message, bytes.length);
    });
    if (refusal?.status === CALLER_LEFT) return refusal;
    if (!refusal) continue;
    const response = { id, parameters: { triton_final_response: { bool: true } } };
    await rpc.write(encodeMessage('StreamResponse', { error: refusal.message, response })).catch(() => {});
  }
  return goodbye;
}
