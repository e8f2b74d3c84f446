import { SlipwayError } from '@slipway/specs';
import type { Context } from '../graphql/context.ts';

const METADATA_TIMEOUT_MS = 5000;
const PREDICT_TIMEOUT_MS = 120_000;

export interface Prediction {
  status: number;
  body: string;
  durationMs: number;
}

export function endpointPath(project: string, deployment: string): string {
  return `/serve/${project}/v2/models/${deployment}`;
}

/** The routing key opens every endpoint, so the caller must have been authorised for this one. */
function callRouter({ services, signal }: Context, path: string, timeoutMs: number, body?: string): Promise<Response> {
  return fetch(services.addresses.routerUrl + path, {
    method: body === undefined ? 'GET' : 'POST',
    headers: { authorization: `Bearer ${services.keys.routing}`, 'content-type': 'application/json' },
    body,
    redirect: 'error',
    signal: AbortSignal.any([signal, AbortSignal.timeout(timeoutMs)]),
  });
}

/** Null when the server does not say, since a deployment's page must open whatever state that is in. */
export async function fetchMetadata(context: Context, path: string): Promise<unknown> {
  try {
    const response = await callRouter(context, path, METADATA_TIMEOUT_MS);
    const metadata: unknown = await response.json();
    return response.ok ? metadata : null;
  } catch (err) {
    context.request.log.debug({ err, path }, "could not read a model's metadata");
    return null;
  }
}

export async function predict(context: Context, path: string, request: string): Promise<Prediction> {
  const start = performance.now();
  try {
    const response = await callRouter(context, `${path}/infer`, PREDICT_TIMEOUT_MS, request);
    return { status: response.status, body: await response.text(), durationMs: performance.now() - start };
  } catch (err) {
    context.request.log.warn({ err, path }, 'could not reach the router');
    throw new SlipwayError('UNAVAILABLE', 'The router did not answer. Try again shortly.');
  }
}
