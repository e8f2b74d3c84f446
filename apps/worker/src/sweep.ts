import { setTimeout as delay } from 'node:timers/promises';
import type { Compute } from '@slipway/compute';
import type { Core } from '@slipway/core/core';
import { forgetOldScalings } from '@slipway/core/deployments/history';
import { purgeDeleted } from '@slipway/core/experiments/purge';
import { forgetExpiredSessions } from '@slipway/core/identity/sessions';
import { forgetOldDeliveries } from '@slipway/core/notifications/deliver';
import { findUnsettled } from '@slipway/core/queue/unsettled';
import { keepExpiring } from '@slipway/core/retention/retention';
import { thinOutTraffic } from '@slipway/core/traffic/store';
import { forgetOldFirings } from '@slipway/core/triggers/firings';
import { collectOrphans, measureCapacity, syncGroups } from '@slipway/core/workloads/reconcile';
import { forgetOldSamples } from '@slipway/core/workloads/samples';

const SWEEP_INTERVAL_MS = 15_000;
const SWEEPS_PER_MEASURE = 4;
const SWEEPS_PER_CLEARING = 240;

/** The safety net: progress comes from events, and this makes up for any that were lost. */
async function sweep(core: Core, compute: Compute, round: number): Promise<void> {
  await core.doorbell.enqueue(await findUnsettled(core.db));
  await forgetExpiredSessions(core.db);
  const orphans = await collectOrphans(core, compute);
  if (orphans.length > 0) core.log.info({ orphans }, 'removed attempts that nothing accounts for');
  await syncGroups(core, compute);
  if (round % SWEEPS_PER_CLEARING === 0)
    for (const forget of [forgetOldSamples, forgetOldDeliveries, forgetOldFirings, forgetOldScalings, thinOutTraffic])
      await forget(core.db);
  if (round % SWEEPS_PER_CLEARING === 0) await purgeDeleted(core);
  if (round % SWEEPS_PER_MEASURE === 0) await measureCapacity(core, compute);
}

/** Sweeps at once, and then at intervals until `signal` aborts. */
export async function keepSweeping(core: Core, compute: Compute, signal: AbortSignal): Promise<void> {
  // Apart from the sweeps, which a long backlog must not hold up.
  const expiring = keepExpiring(core, signal);
  for (let round = 0; !signal.aborted; round++) {
    await sweep(core, compute, round).catch((err: unknown) => core.log.warn({ err }, 'a sweep failed'));
    await delay(SWEEP_INTERVAL_MS, undefined, { signal }).catch(() => undefined);
  }
  await expiring;
}
