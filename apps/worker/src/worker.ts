import type { Compute } from '@slipway/compute';
import { type Core, openCore } from '@slipway/core/core';
import type { Ring } from '@slipway/core/queue/doorbell';
import { keepPublishingRoutes } from '@slipway/core/routing/published';
import { workloadIdOf } from '@slipway/core/workloads/reconcile';
import { addressesOf, type RunningService, type ServiceContext, type Settings } from '@slipway/service';
import pMap from 'p-map';
import { Inbox } from './inbox.ts';
import { Passes } from './passes.ts';
import { createReconcilers } from './reconcilers.ts';
import { openRouteProvider } from './routes.ts';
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

/**
 * Whether two workers may have a pass over it at once, which only the queue prevents. Runs, triggers and admissions lock
 * their rows, and a step's writes are guarded by its version. Only these come by the thousand.
 */
function mayOverlap({ subject, id, at }: Ring): boolean {
  return (
    !at &&
    (subject === 'run' ||
      subject === 'trigger' ||
      subject === 'admission' ||
      (subject === 'workload' && id.startsWith('step-')))
  );
}

/** A pod's own address is of no use in a message. */
const portalUrlOf = (settings: Settings): string | undefined =>
  settings.SLIPWAY_COMPUTE === 'local' ? addressesOf(settings).publicUrl : settings.SLIPWAY_PUBLIC_URL;

export async function startWorker(context: ServiceContext, compute: Compute): Promise<RunningService> {
  const routeProvider = await openRouteProvider(context);
  const core = await openCore(context);
  const passes = new Passes(
    core,
    createReconcilers(core, compute, lostBlobFinder(core, context.settings), portalUrlOf(context.settings)),
    context.metrics,
  );
  const inbox = new Inbox((ring) => passes.run(ring));
  // A lane of their own, so that a receiver which is slow to answer holds up nothing but other messages.
  const outbox = new Inbox((ring) => passes.run(ring));
  const takeHere = (ring: Ring): boolean => mayOverlap(ring) && inbox.take(ring);
  core.doorbell.answerHere(takeHere);
  await compute.watch((attempt) => void core.doorbell.ring([{ subject: 'workload', id: workloadIdOf(attempt) }]));
  await refreshServices(core, passes);

  const stopListening = await core.doorbell.listen(async (ring) => {
    // One that finds no room is left to the sweep.
    if (ring.subject === 'delivery') outbox.take(ring);
    else if (!takeHere(ring)) await passes.run(ring);
  });
  const closing = new AbortController();
  const sweeping = keepSweeping(core, compute, closing.signal);
  const publishing = routeProvider && keepPublishingRoutes(core, routeProvider, closing.signal);

  return {
    async close() {
      closing.abort();
      await Promise.all([stopListening(), sweeping, publishing]);
      await core.doorbell.enqueue((await Promise.all([inbox.close(), outbox.close()])).flat());
      passes.close();
      await compute.close();
      await core.close();
    },
  };
}
