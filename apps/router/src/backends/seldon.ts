/** Tensors for a server with the routes of Seldon's Python wrapper. */
import { signatureOf } from '@slipway/inference';
import { metricsOf, readSeldonReply, requestToSeldon, responseFromSeldon } from '@slipway/inference/seldon/servers';
import type { Backend, Metadata, ReplicaReply } from '../serving/contract.ts';
import { objectIn, successOf } from './replies.ts';

export const SELDON_METADATA = { method: 'GET', path: '/metadata' } as const;

/** The wrappers for other languages than Python have no metadata. */
export function seldonMetadataIn(reply: ReplicaReply, deployment: string): Metadata {
  if (reply.status === 404 || reply.status === 405) return {};
  return JSON.parse(JSON.stringify(objectIn(successOf(reply, deployment))));
}

export const seldonBackend: Backend = {
  async infer(server, request) {
    const reply = await server.send({ method: 'POST', path: '/predict', body: requestToSeldon(request) });
    const message = readSeldonReply(successOf(reply, server.name));
    server.recordMetrics(metricsOf(message));
    return { ...responseFromSeldon(message, request.outputs), id: request.id };
  },

  async metadata(server) {
    const metadata = seldonMetadataIn(await server.send(SELDON_METADATA), server.name);
    return { platform: 'seldon', ...metadata, ...signatureOf(metadata) };
  },
};
