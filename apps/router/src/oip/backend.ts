import {
  decodeResponse,
  type Encoded,
  encodeRequest,
  HEADER_LENGTH,
  type InferRequest,
  type InferResponse,
  type Tensor,
} from '@slipway/inference';
import { quote, type TargetRoute } from '@slipway/specs';
import { Refusal } from '../refusal.ts';
import type { Backend, Metadata, ReplicaReply, ReplicaRequest } from '../serving/contract.ts';
import { explainFailure } from '../serving/explain.ts';

/** A model's address on its own server. */
export function serverPath({ model }: TargetRoute, action = ''): string {
  return `/v2/models/${encodeURIComponent(model)}${action}`;
}

export function binaryHeaders(headerLength: number | undefined): Record<string, string> | undefined {
  if (headerLength === undefined) return undefined;
  return { 'content-type': 'application/octet-stream', [HEADER_LENGTH]: String(headerLength) };
}

export function inferRequest(target: TargetRoute, { body, headerLength }: Encoded): ReplicaRequest {
  return { method: 'POST', path: serverPath(target, '/infer'), headers: binaryHeaders(headerLength), body };
}

export function replyHeaderLength({ headers }: ReplicaReply): number | undefined {
  const length = Number(headers[HEADER_LENGTH]);
  return Number.isSafeInteger(length) && length > 0 ? length : undefined;
}

export function readReply(reply: ReplicaReply): InferResponse {
  return decodeResponse(reply.body, replyHeaderLength(reply));
}

function objectIn(body: Buffer): Metadata | undefined {
  try {
    const value = JSON.parse(body.toString());
    return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** No server takes BF16 in JSON, and FP32 holds each of its values exactly. */
export function encodeAsJson(request: InferRequest): Encoded {
  const widen = (tensor: Tensor): Tensor => (tensor.datatype === 'BF16' ? { ...tensor, datatype: 'FP32' } : tensor);
  return encodeRequest({ ...request, inputs: request.inputs.map(widen) }, false);
}

export const oipBackend: Backend = {
  async infer({ name, target, send }, request) {
    const encoded = target.traits.binaryTensors ? encodeRequest(request, true) : encodeAsJson(request);
    const reply = await send(inferRequest(target, encoded));
    if (reply.status !== 200) throw explainFailure(reply, name);
    return readReply(reply);
  },

  async metadata({ name, target, send }) {
    const reply = await send({ method: 'GET', path: serverPath(target) });
    if (reply.status !== 200) throw explainFailure(reply, name);
    const metadata = objectIn(reply.body);
    if (metadata) return metadata;
    throw new Refusal(502, `The model server of ${quote(name)} gave metadata that is not a JSON object.`);
  },
};
