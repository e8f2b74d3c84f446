import type { Compute } from '@slipway/compute';
import { admitWaiting } from '@slipway/core/admission/admit';
import { releaseUnused } from '@slipway/core/artifacts/quota';
import { transact } from '@slipway/core/change';
import type { Core } from '@slipway/core/core';
import { reconcileDeployment } from '@slipway/core/deployments/reconcile';
import { deliver } from '@slipway/core/notifications/deliver';
import { checkPipeline } from '@slipway/core/pipelines/health';
import type { Subject } from '@slipway/core/queue/doorbell';
import { advanceRun } from '@slipway/core/runs/advance';
import type { FindLost } from '@slipway/core/runs/pass';
import { advanceTrigger } from '@slipway/core/triggers/advance';
import { reconcileWorkload } from '@slipway/core/workloads/reconcile';

export type Reconcilers = Record<Subject, (id: string) => Promise<void>>;

/** One for each subject, or this does not compile. */
export function createReconcilers(core: Core, compute: Compute, findLost: FindLost, portalUrl?: string): Reconcilers {
  return {
    admission: (groupId) => admitWaiting(core, groupId),
    workload: (id) => reconcileWorkload(core, compute, id),
    deployment: (id) => reconcileDeployment(core, id),
    run: (id) => transact(core, (change) => advanceRun(change, id, { keys: core.keys, findLost, compute })),
    pipeline: (id) => transact(core, (change) => checkPipeline(change, id)),
    trigger: (id) => transact(core, async (change) => void (await advanceTrigger(change, core.keys, id))),
    delivery: (id) => deliver(core, id, portalUrl),
    storage: (projectId) => releaseUnused(core.db, projectId),
  };
}
