import { findLostBlobs } from '@slipway/core/artifacts/blobs';
import type { Core } from '@slipway/core/core';
import type { FindLost } from '@slipway/core/runs/pass';
import { workerToken } from '@slipway/core/workloads/attempt-token';
import type { Settings } from '@slipway/service';

const PATIENCE_MS = 60_000;

/** On a cluster only the gateway has the storage. */
export function lostBlobFinder(core: Core, { SLIPWAY_GATEWAY_URL: gatewayUrl }: Settings): FindLost {
  if (!gatewayUrl) return (digests) => findLostBlobs(core, digests);
  return async (digests) => {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response = await fetch(`${gatewayUrl}/api/worker/lost-blobs`, {
      method: 'POST',
      headers: { authorization: `Bearer ${workerToken(core.keys)}`, 'content-type': 'application/json' },
      body: JSON.stringify(digests),
      signal,
    }).catch((error: unknown) => (signal.aborted ? null : Promise.reject(error)));
    // What takes too long to check is made again, which always ends.
    if (!response) return digests;
    if (!response.ok) throw new Error(`The gateway answered ${response.status} when asked for lost files.`);
    return (await response.json()) as string[];
  };
}
