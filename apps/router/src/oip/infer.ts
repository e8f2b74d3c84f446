import {
  decodeBareRequest,
  decodeRequest,
  type Encoded,
  encodeReply,
  HEADER_LENGTH,
  headerLengthOf,
  type InferRequest,
  type ModelName,
  signatureOf,
} from '@slipway/inference';
import { SlipwayError } from '@slipway/specs';
import { asPlainUtf8 } from '../http/body.ts';
import type { Exchange } from '../http/exchange.ts';
import { bytesOfTensors } from '../serving/cache.ts';
import type { ModelAddress, ReplicaReply } from '../serving/contract.ts';
import { explainFailure } from '../serving/explain.ts';
import type { ModelCall } from '../serving/model-call.ts';
import { binaryHeaders, inferRequest, readReply, replyHeaderLength } from './backend.ts';
import { mayHoldLiterals, renamed, serverTakes } from './verbatim.ts';

/** Parsing holds up every other request, so larger bodies get the model server's own words. */
const MAX_DIAGNOSED_BYTES = 4 * 2 ** 20;
const MAY_BLAME_REQUEST = new Set([400, 422, 500]);

interface Posted {
  body: Buffer;
  headerLength: number | undefined;
}

function nameOf({ deployment, target }: ModelCall): ModelName {
  return { name: deployment.name, version: String(target.revision) };
}

function decodeOrFault({ body, headerLength }: Posted): InferRequest | SlipwayError {
  try {
    return decodeRequest(body, headerLength);
  } catch (error) {
    if (error instanceof SlipwayError) return error;
    throw error;
  }
}

async function answerTensors(call: ModelCall, request: InferRequest): Promise<Encoded> {
  call.keep(bytesOfTensors(request.inputs));
  const response = await call.infer(request);
  response.id = request.id;
  return encodeReply(nameOf(call), response, request.binaryOutputs);
}

/** The server's reply as it is, wherever that is JSON under the right name. */
function tidy(call: ModelCall, reply: ReplicaReply): Encoded {
  const { body } = reply;
  const headerLength = replyHeaderLength(reply);
  const asItIs = mayHoldLiterals(body, headerLength) ? undefined : renamed(body, headerLength, nameOf(call));
  if (asItIs) return asItIs;
  try {
    return encodeReply(nameOf(call), readReply(reply), headerLength ? 'all' : undefined);
  } catch {
    // What the router cannot read may still make sense to the model's own callers.
    return { body, headerLength };
  }
}

async function answerVerbatim(call: ModelCall, posted: Posted): Promise<Encoded> {
  const reply = await call.passThrough((target) => inferRequest(target, posted));
  if (reply.status === 200) return tidy(call, reply);
  if (MAY_BLAME_REQUEST.has(reply.status) && posted.body.length <= MAX_DIAGNOSED_BYTES) {
    const fault = decodeOrFault(posted);
    if (fault instanceof SlipwayError) throw fault;
  }
  throw explainFailure(reply, call.deployment.name);
}

async function answerBare(call: ModelCall, body: Buffer): Promise<Encoded> {
  return answerTensors(call, decodeBareRequest(body, signatureOf(await call.metadata())));
}

function predict(call: ModelCall, posted: Posted): Promise<Encoded> {
  const { body, headerLength } = posted;
  if (headerLength === 0) return answerBare(call, body);
  const { traits } = call.target;
  if (!call.wantsTensors(body.length) && serverTakes(traits, body, headerLength)) return answerVerbatim(call, posted);
  const request = decodeOrFault(posted);
  if (!(request instanceof SlipwayError)) return answerTensors(call, request);
  // A server may take more than the protocol allows. It is asked, so that the answer does not depend on the traffic.
  if (serverTakes(traits, body, headerLength)) return answerVerbatim(call, posted);
  throw request;
}

export async function answerInfer(exchange: Exchange, model: ModelAddress): Promise<void> {
  const { call } = exchange;
  await call.admit(model, 'prediction');
  const headerLength = headerLengthOf(exchange.header(HEADER_LENGTH));
  const body = await exchange.readBody();
  await call.choose();
  const reply = await predict(call, { body: headerLength === undefined ? asPlainUtf8(body) : body, headerLength });
  exchange.sendBytes(200, reply.body, binaryHeaders(reply.headerLength));
}
