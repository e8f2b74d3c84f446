import type { Compute } from '@slipway/compute';
import { type Core, openCore } from '@slipway/core/core';
import { workloadIdOf } from '@slipway/core/workloads/reconcile';
import type { RunningService, ServiceContext } from '@slipway/service';
import pMap from 'p-map';
import { Passes } from './passes.ts';
import { createReconcilers } from './reconcilers.ts';
import { lostBlobFinder } from './storage.ts';
import { keepSweeping } from './sweep.ts';

/** Replicas may have ended while no worker looked. Once this worker says it has started, READY must be true again. */
async function refreshServices({ db }: Core, passes: Passes): Promise<void> {
  const services = await db.workload.findMany({
    where: { type: 'SERVICE', state: 'RUNNING' },
    select: { id: true, ownerId: true },
  });
  await pMap(
    services,
    async ({ id, ownerId }) => {
      await passes.run({ subject: 'workload', id });
      if (ownerId) await passes.run({ subject: 'deployment', id: ownerId });
    },
    { concurrency: 4 },
  );
}

export async function startWorker(context: ServiceContext, compute: Compute): Promise<RunningService> {
  const core = await openCore(context);
  const passes = new Passes(
    core,
    createReconcilers(core, compute, lostBlobFinder(core, context.settings)),
    context.metrics,
  );
  await compute.watch((attempt) => void core.doorbell.ring([{ subject: 'workload', id: workloadIdOf(attempt) }]));
  await refreshServices(core, passes);

  const stopListening = await core.doorbell.listen((ring) => passes.run(ring));
  const closing = new AbortController();
  const sweeping = keepSweeping(core, compute, closing.signal);

  return {
    async close() {
      closing.abort();
      await Promise.all([stopListening(), sweeping]);
      passes.close();
      await compute.close();
      await core.close();
    },
  };
}
