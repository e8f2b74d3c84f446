import type { ServerResponse } from 'node:http';
import { fakeReplica, type Seen } from './router.ts';

/** A request of one row, written as text so that its numbers keep their digits. */
export function row(values: string | number, { datatype = 'FP64', ...rest }: Record<string, unknown> = {}): string {
  const shape = [1, String(values).split(',').length];
  return JSON.stringify({ ...rest, inputs: [{ name: 'x', datatype, shape, data: 0 }] }).replace(
    '"data":0',
    `"data":[${values}]`,
  );
}

/** The first tensor's values, as they are spelled. */
export const valuesIn = (text: string): string | undefined => /"data":\[(.*?)\]/.exec(text)?.[1];

export const echoOf = (body: string): string =>
  `{"model_name":"inner",${body.slice(1).replace('"inputs"', '"outputs"')}`;

/** A model server with metadata, whose predictions are `predict`'s. `calls` are the bodies of those. */
export async function modelReplica(
  predict: (body: string, response: ServerResponse, request: Seen) => unknown = echoOf,
  metadata: object = {},
) {
  const calls: string[] = [];
  const replica = await fakeReplica(async (response, body, request) => {
    if (!request.url.endsWith('/infer')) return response.end(JSON.stringify(metadata));
    calls.push(body);
    const reply = await predict(body, response, request);
    if (!response.writableEnded) response.end(typeof reply === 'string' ? reply : JSON.stringify(reply));
  });
  return { ...replica, calls };
}
