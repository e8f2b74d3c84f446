/** What the front ends and back ends of every protocol do with a server's reply. */
import { blamingServer } from '@slipway/inference';
import { EventDecoder } from '@slipway/inference/events';
import { readServerObject } from '@slipway/inference/json';
import type { Call, ReplicaReply, RequestFor } from '../serving/contract.ts';
import { explainFailure } from '../serving/explain.ts';
import { collect } from '../serving/streams.ts';

export const EVENT_STREAM = 'text/event-stream; charset=utf-8';
const MAX_EVENT_LENGTH = 64 * 2 ** 20;

export function successOf(reply: ReplicaReply, deployment: string): Buffer {
  if (reply.status !== 200) throw explainFailure(reply, deployment);
  return reply.body;
}

/** Its numbers stay as they were spelled. */
export function objectIn(body: string | Uint8Array): Record<string, unknown> {
  return blamingServer(() => readServerObject(body));
}

/** A server that has answered 200 can report a failure only as an event. */
function checked(event: string, deployment: string): string {
  if (!event.includes('"error"') || !objectIn(event).error) return event;
  throw explainFailure({ status: 500, body: Buffer.from(event) }, deployment);
}

/** The data of each server-sent event as it comes. The server is read only as fast as they are taken. */
export async function* eventsOf(call: Call, request: RequestFor): AsyncGenerator<string> {
  const { name } = call.deployment;
  const stream = await call.stream(request);
  if (stream.status !== 200) throw explainFailure(await collect(stream), name);
  const decoder = new EventDecoder(MAX_EVENT_LENGTH);
  for await (const chunk of stream.chunks) {
    for (const event of decoder.push(chunk)) yield checked(event, name);
  }
  for (const event of decoder.end()) yield checked(event, name);
}
