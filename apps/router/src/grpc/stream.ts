/** `ModelStreamInfer` as Triton has it: each reply is wrapped, and a request that fails leaves the stream open. */
import type { InferRequest, InferResponse } from '@slipway/inference';
import { type InferMessage, readInferMessage, writeInferResponse } from '@slipway/inference/grpc/infer';
import { encodeMessage } from '@slipway/inference/grpc/schema';
import { modelOf, streamOf } from '../generate/responses.ts';
import { Refusal, refusalOf, TRY_AGAIN } from '../refusal.ts';
import type { Call } from '../serving/contract.ts';
import type { Inbox, Received, Sizes } from './inbox.ts';
import type { Rpc } from './rpc.ts';

const WANTS_FINAL = 'triton_enable_empty_final_response';
/** Beyond this the stream is not read, which holds the caller back. */
const MOST_UNDER_WAY = 64;

export async function admitInference(
  call: Call,
  project: string,
  message: InferMessage,
  { size, decodedBytes }: Sizes,
): Promise<InferRequest> {
  await call.admit({ project, deployment: message.modelName, version: message.modelVersion }, 'prediction');
  call.reserve(size);
  call.allot(decodedBytes);
  return readInferMessage(message);
}

/** Pieces are told apart by their id, and a sequence must reach the model in order. */
function mayOverlap({ id, parameters }: InferMessage): boolean {
  return id !== '' && !Object.hasOwn(parameters, 'sequence_id');
}

/** A single reply waits for `earlier`, so that a model that answers once answers in order. Pieces go as they come. */
async function answer(rpc: Rpc, received: Received<InferMessage>, earlier: Promise<unknown>): Promise<void> {
  const { message } = received;
  received.release();
  let turn = earlier;
  const refusal = await rpc.attempt(async (call) => {
    const asked = await admitInference(call, rpc.project(), message, received);
    const { [WANTS_FINAL]: wantsFinal, ...parameters } = asked.parameters ?? {};
    const request = { ...asked, parameters: Object.keys(parameters).length > 0 ? parameters : undefined };
    const reply = (given: InferResponse, final: boolean): Promise<void> => {
      const marked = { ...given, id: request.id, parameters: { ...given.parameters, triton_final_response: final } };
      const response = writeInferResponse(modelOf(call), marked, message.raw.length > 0);
      const bytes = encodeMessage('StreamResponse', { response });
      return final ? rpc.reply(bytes, call) : rpc.write(bytes, call);
    };
    const pieces = await streamOf(call, request);
    if (!pieces) {
      const response = await call.infer(request);
      await call.within(earlier);
      return reply(response, true);
    }
    turn = Promise.resolve();
    for await (const piece of pieces) await reply(piece, false);
    if (wantsFinal) await reply({ outputs: [] }, true);
  });
  if (!refusal) return;
  await turn;
  const response = { id: message.id, parameters: { triton_final_response: { bool: true } } };
  await rpc.write(encodeMessage('StreamResponse', { error: refusal.message, response })).catch(() => {});
}

/** Each message until the caller's last, or until the router stops. */
async function* messagesOf(inbox: Inbox, closing: AbortSignal): AsyncGenerator<Received<InferMessage>> {
  while (!closing.aborted) {
    const { promise, resolve, reject } = Promise.withResolvers<Received<InferMessage> | undefined>();
    const giveUp = (): void => resolve(undefined);
    closing.addEventListener('abort', giveUp);
    inbox.next<InferMessage>('InferRequest').then(resolve, reject);
    const received = await promise.finally(() => closing.removeEventListener('abort', giveUp));
    if (!received) return;
    yield received;
  }
}

export async function streamInfer(rpc: Rpc, closing: AbortSignal): Promise<Refusal | undefined> {
  let inbox: Inbox | undefined;
  const refused = await rpc.attempt(async (call) => {
    inbox = await rpc.open(call);
  });
  if (!inbox) return refused;
  let earlier: Promise<void> = Promise.resolve();
  let underWay = 0;
  let wake = (): void => {};
  try {
    for await (const received of messagesOf(inbox, closing)) {
      const alone = !mayOverlap(received.message);
      if (alone) await earlier;
      const answered = answer(rpc, received, earlier).finally(() => {
        underWay--;
        wake();
      });
      earlier = Promise.all([earlier, answered]).then(() => {});
      if (++underWay === MOST_UNDER_WAY) await new Promise<void>((resolve) => (wake = resolve));
      if (alone) await answered;
    }
  } catch (error) {
    const refusal = refusalOf(error);
    if (refusal) return refusal;
    throw error;
  } finally {
    await earlier;
  }
  return closing.aborted ? new Refusal(503, 'The router is stopping. Open another stream.', TRY_AGAIN) : undefined;
}
