import type { Deployment, Queries } from '@slipway/db';
import type { Change } from '../change.ts';
import { notify } from '../notifications/outbox.ts';
import { wakeSteps } from '../runs/wake.ts';
import { requestStop, requeue } from '../workloads/lifecycle.ts';
import { LIVE_STATES, specOf } from '../workloads/workload.ts';
import { planRollout } from './rollout.ts';

export async function lockDeployment(db: Queries, id: string): Promise<Deployment | undefined> {
  const [deployment] = await db.$queryRaw<Deployment[]>`SELECT * FROM "Deployment" WHERE id = ${id} FOR NO KEY UPDATE`;
  return deployment;
}

/**
 * Brings a deployment's workloads in line with what is wanted, and its status in line with its workloads. It touches
 * only the database, so mutations run it too and never answer with the status of the revision before.
 */
export async function settleDeployment(change: Change, id: string): Promise<void> {
  const { db } = change;
  const deployment = await lockDeployment(db, id);
  if (!deployment) return;
  const rows = await db.deploymentRevision.findMany({
    where: { deploymentId: id, OR: [{ number: deployment.revision }, { workload: { state: { in: LIVE_STATES } } }] },
    include: { workload: { include: { replicaStates: { where: { ready: true } } } } },
  });
  const revisions = [];
  for (const { number, workload } of rows) {
    const startsAgain = number === deployment.revision && !deployment.stopped && workload.state === 'CANCELLED';
    revisions.push({
      number,
      workload: startsAgain ? await requeue(change, workload) : workload,
      readyReplicas: workload.replicaStates.length,
    });
  }

  const { stop } = planRollout(deployment, revisions);
  for (const revision of revisions.filter(({ number }) => stop.includes(number))) {
    const why = deployment.stopped ? 'The deployment was stopped.' : `Replaced by revision ${deployment.revision}.`;
    revision.workload = await requestStop(change, revision.workload, why);
  }

  const { status } = planRollout(deployment, revisions);
  if (Object.entries(status).every(([key, value]) => deployment[key as keyof Deployment] === value)) return;
  await db.deployment.update({ where: { id }, data: status });
  await wakeSteps(change, { awaits: id });
  const { projectId, name, revision } = deployment;
  const { state, reason, message } = status;
  if (state !== deployment.state && (state === 'READY' || state === 'FAILED')) {
    const event = state === 'READY' ? 'deployment.ready' : 'deployment.failed';
    const wanted = revisions.find(({ number }) => number === revision);
    const chain = (wanted && specOf(wanted.workload).chain) ?? [];
    await notify(change, { chain, event, projectId, name, id, revision, reason, message });
  }
  change.announce({ kind: 'DEPLOYMENT', projectId, id });
}
