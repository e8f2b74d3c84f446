/** The methods of `inference.GRPCInferenceService` that take one message and give one. */
import { signatureOf } from '@slipway/inference';
import { writeConfig } from '@slipway/inference/config';
import { type InferMessage, writeInferResponse } from '@slipway/inference/grpc/infer';
import { encodeMessage, type MessageName } from '@slipway/inference/grpc/schema';
import { badInput } from '@slipway/specs';
import { modelOf } from '../generate/responses.ts';
import { serverMetadata } from '../oip/routes.ts';
import { configOf } from '../repository/config.ts';
import { indexOf, load, unload } from '../repository/repository.ts';
import { statisticsOf } from '../repository/statistics.ts';
import type { Call } from '../serving/contract.ts';
import type { ModelCall } from '../serving/model-call.ts';
import type { Sizes } from './inbox.ts';
import type { Rpc } from './rpc.ts';
import { admitInference } from './stream.ts';

/** Resolves with the reply. */
export type Method = (call: ModelCall, rpc: Rpc) => Promise<Buffer>;

function method<Message>(
  takes: MessageName,
  gives: MessageName,
  answer: (call: Call, message: Message, rpc: Rpc, sizes: Sizes) => Promise<object>,
): Method {
  return async (call, rpc) => {
    const inbox = await rpc.open(call);
    inbox.expectNow();
    const received = await call.within(inbox.next<Message>(takes));
    if (!received) throw badInput('message', 'is missing.');
    received.release();
    return encodeMessage(gives, await answer(call, received.message, rpc, received));
  };
}

function aboutModel(gives: MessageName, answer: (call: Call) => Promise<object>): Method {
  return method<{ name: string; version: string }>('Model', gives, async (call, { name, version }, rpc) => {
    await call.admit({ project: rpc.project(), deployment: name, version }, 'lookup');
    return answer(call);
  });
}

function ordering(act: typeof load, gatewayUrl: string): Method {
  return method<{ name: string; parameters: object }>('RepositoryRequest', 'Empty', async (call, message, rpc) => {
    const model = { project: rpc.project(), deployment: message.name };
    const parameters = Object.keys(message.parameters);
    await act(call, { ...model, gatewayUrl, authorization: rpc.header('authorization'), parameters });
    return {};
  });
}

/** Over gRPC "not ready" is an answer, and no failure. */
async function verdict(call: Call, check: () => Promise<unknown>, statuses: number[]): Promise<Buffer> {
  const yes = await check().then(
    () => true,
    (error: unknown) => {
      const refusal = call.explain(error);
      if (!statuses.includes(refusal.status)) throw refusal;
      return false;
    },
  );
  return encodeMessage('Verdict', { yes });
}

async function modelMetadata(call: Call): Promise<object> {
  const metadata = await call.metadata();
  const { name, versions, platform } = metadata;
  return {
    name: String(name),
    versions: Array.isArray(versions) ? versions.map(String) : [],
    platform: typeof platform === 'string' ? platform : '',
    ...signatureOf(metadata),
  };
}

export function unaryMethods(gatewayUrl: string): Record<string, Method> {
  const checkReady = aboutModel('Empty', (call) => call.checkReady().then(() => ({})));
  return {
    ServerLive: async () => encodeMessage('Verdict', { yes: true }),
    ServerReady: (call, rpc) => verdict(call, () => call.authorize(rpc.project()), [503]),
    ServerMetadata: method('Empty', 'ServerMetadata', async () => serverMetadata),
    ModelReady(call, rpc) {
      // A missing project is a mistake of the caller's, which "not ready" would hide.
      rpc.project();
      return verdict(call, () => checkReady(call, rpc), [400, 404, 503]);
    },
    ModelMetadata: aboutModel('ModelMetadata', modelMetadata),
    ModelConfig: aboutModel('ConfigResponse', (call) => configOf(call).then(writeConfig)),
    ModelInfer: method<InferMessage>('InferRequest', 'InferResponse', async (call, message, rpc, sizes) => {
      const request = await admitInference(call, rpc.project(), message, sizes);
      const response = await call.infer(request);
      return writeInferResponse(modelOf(call), { ...response, id: request.id }, message.raw.length > 0);
    }),
    ModelStatistics: method<{ name: string; version: string }>('Model', 'Statistics', (call, { name, version }, rpc) =>
      statisticsOf(call, { project: rpc.project(), deployment: name, version }),
    ),
    RepositoryIndex: method<{ ready: boolean }>('IndexRequest', 'Index', async (call, { ready }, rpc) => ({
      models: await indexOf(call, rpc.project(), ready),
    })),
    RepositoryModelLoad: ordering(load, gatewayUrl),
    RepositoryModelUnload: ordering(unload, gatewayUrl),
  };
}
