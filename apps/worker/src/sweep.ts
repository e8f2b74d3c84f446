import { setTimeout as delay } from 'node:timers/promises';
import type { Compute } from '@slipway/compute';
import type { Core } from '@slipway/core/core';
import { forgetExpiredSessions } from '@slipway/core/identity/sessions';
import { findUnsettled } from '@slipway/core/queue/unsettled';
import { collectOrphans, syncGroups } from '@slipway/core/workloads/reconcile';

const SWEEP_INTERVAL_MS = 15_000;

/** The safety net: progress comes from events, and this makes up for any that were lost. */
async function sweep(core: Core, compute: Compute): Promise<void> {
  await core.doorbell.ring(await findUnsettled(core.db));
  await forgetExpiredSessions(core.db);
  const orphans = await collectOrphans(core, compute);
  if (orphans.length > 0) core.log.info({ orphans }, 'removed attempts that nothing accounts for');
  await syncGroups(core, compute);
}

/** Sweeps at once, and then at intervals until `signal` aborts. */
export async function keepSweeping(core: Core, compute: Compute, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await sweep(core, compute).catch((err: unknown) => core.log.warn({ err }, 'a sweep failed'));
    await delay(SWEEP_INTERVAL_MS, undefined, { signal }).catch(() => undefined);
  }
}
