import type { Compute } from '@slipway/compute';
import { admitWaiting } from '@slipway/core/admission/admit';
import { releaseUnused } from '@slipway/core/artifacts/quota';
import { transact } from '@slipway/core/change';
import type { Core } from '@slipway/core/core';
import { settleDeployment } from '@slipway/core/deployments/settle';
import type { Subject } from '@slipway/core/queue/doorbell';
import { reconcileWorkload } from '@slipway/core/workloads/reconcile';

export type Reconcilers = Record<Subject, (id: string) => Promise<void>>;

/** One for each subject, or this does not compile. */
export function createReconcilers(core: Core, compute: Compute): Reconcilers {
  return {
    admission: (groupId) => admitWaiting(core, groupId),
    workload: (id) => reconcileWorkload(core, compute, id),
    deployment: (id) => transact(core, (change) => settleDeployment(change, id)),
    storage: (projectId) => releaseUnused(core.db, projectId),
  };
}
