import type { Compute } from '@slipway/compute';
import { admitWaiting } from '@slipway/core/admission/admit';
import { releaseUnused } from '@slipway/core/artifacts/quota';
import { transact } from '@slipway/core/change';
import type { Core } from '@slipway/core/core';
import { settleDeployment } from '@slipway/core/deployments/settle';
import type { Subject } from '@slipway/core/queue/doorbell';
import { advanceRun } from '@slipway/core/runs/advance';
import type { FindLost } from '@slipway/core/runs/pass';
import { reconcileWorkload } from '@slipway/core/workloads/reconcile';

export type Reconcilers = Record<Subject, (id: string) => Promise<void>>;

/** One for each subject, or this does not compile. */
export function createReconcilers(core: Core, compute: Compute, findLost: FindLost): Reconcilers {
  return {
    admission: (groupId) => admitWaiting(core, groupId),
    workload: (id) => reconcileWorkload(core, compute, id),
    deployment: (id) => transact(core, (change) => settleDeployment(change, id)),
    run: (id) => transact(core, (change) => advanceRun(change, id, { keys: core.keys, findLost, compute })),
    storage: (projectId) => releaseUnused(core.db, projectId),
  };
}
