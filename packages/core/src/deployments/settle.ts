import type { Deployment, Queries } from '@slipway/db';
import type { Change } from '../change.ts';
import { notify } from '../notifications/outbox.ts';
import { wakeSteps } from '../runs/wake.ts';
import { hasLoad } from '../traffic/store.ts';
import { isLive } from '../workloads/workload.ts';
import { autoscale } from './autoscale.ts';
import { failIfStalled } from './deadline.ts';
import { findRollback, recordEvent } from './history.ts';
import { findHosted, isDown } from './hosted.ts';
import { lockDeployment } from './lock.ts';
import { planRollout, type Rollout, type Situation } from './rollout.ts';
import { operationOf, revisionSpecOf } from './spec.ts';
import { type RevisionInPlay, readRevisionsInPlay, scaleRevision, standingOf } from './standing.ts';
import { type Status, statusOf } from './status.ts';
import { conductTrial } from './trials.ts';

function revisionIn(revisions: RevisionInPlay[], number: number): RevisionInPlay {
  const revision = revisions.find((candidate) => candidate.number === number);
  if (!revision) throw new Error(`Revision ${number} is missing.`);
  return revision;
}

async function situationOf(db: Queries, deployment: Deployment, revisions: RevisionInPlay[]): Promise<Situation> {
  const { id, stopped, promoted, revision, servingRevision } = deployment;
  const wanted = standingOf(revisionIn(revisions, revision));
  const serving = servingRevision === null ? undefined : standingOf(revisionIn(revisions, servingRevision));
  const leftovers = revisions
    .filter(({ weight, workloadId, number }) => weight && workloadId && number !== servingRevision)
    .map(standingOf)
    .filter(({ number, state, ready }) => ready > 0 && (number !== revision || state === 'FAILED'));
  const isCalled = servingRevision !== revision && serving?.replicas === 0 && (await hasLoad(db, id));
  return { stopped, promoted, operation: operationOf(deployment), wanted, serving, leftovers, isCalled };
}

/** Returns whether any revision took a step. */
async function carryOut(change: Change, deployment: Deployment, revisions: RevisionInPlay[], { shares }: Rollout) {
  let stepped = false;
  for (const revision of revisions) {
    const { replicas = 0, weight = null } = shares.get(revision.number) ?? {};
    if (weight !== revision.weight) {
      await change.db.deploymentRevision.update({ where: { id: revision.id }, data: { weight } });
      change.announce({ kind: 'DEPLOYMENT', projectId: deployment.projectId, id: deployment.id });
    }
    if (await scaleRevision(change, deployment, revision, replicas)) stepped = true;
  }
  return stepped;
}

async function tellOfChange(change: Change, before: Deployment, after: Deployment, wanted: RevisionInPlay) {
  const { id, projectId, name, revision, state, reason, message, servingRevision } = after;
  const tookOver = servingRevision === revision && before.servingRevision !== revision;
  if (tookOver) {
    const servedAt = wanted.servedAt ?? new Date();
    await change.db.deploymentRevision.update({ where: { id: wanted.id }, data: { servedAt } });
    await recordEvent(change, after, 'SERVING', `Revision ${revision} serves.`);
  }
  const hasFailed = state === 'FAILED' && before.state !== 'FAILED';
  if (hasFailed) await recordEvent(change, after, 'FAILED', message ?? `Revision ${revision} failed.`);
  // Waking is routine for one that scales to zero.
  const isBack = operationOf(after).replicas.min > 0 && ['STARTING', 'WAITING'].includes(before.state);
  if (hasFailed || (state === 'READY' && (tookOver || isBack))) {
    const event = hasFailed ? 'deployment.failed' : 'deployment.ready';
    await notify(change, { chain: wanted.chain, event, projectId, name, id, revision, reason, message });
  }
  if (revisionSpecOf(wanted).shared && (isDown(after) || before.state === 'FAILED' || before.state.startsWith('STOP')))
    for (const hosted of await findHosted(change.db, id)) change.ring('deployment', hosted.id);
  await wakeSteps(change, { awaits: id });
  change.announce({ kind: 'DEPLOYMENT', projectId, id });
}

/**
 * Brings a deployment's revisions in line with what is wanted, and its status in line with its revisions. It touches
 * only the database, so mutations run it too and never answer with the status of the revision before.
 */
export async function settleDeployment(change: Change, id: string): Promise<void> {
  const { db } = change;
  const before = await lockDeployment(db, id);
  if (!before) return;
  let revisions = await readRevisionsInPlay(db, before);
  const situation = await situationOf(db, before, revisions);
  if (await failIfStalled(change, before, revisionIn(revisions, before.revision), situation))
    return settleDeployment(change, id);
  if (await conductTrial(change, before, revisions, situation)) return settleDeployment(change, id);

  const scale = await autoscale(change, before, situation);
  const { trial } = revisionIn(revisions, before.revision);
  const step = trial?.endedAt === null ? trial.step : 0;
  const rollout = planRollout(situation, scale, step);
  const { servingRevision } = rollout;
  const planned = { ...before, servingRevision };
  if (await carryOut(change, planned, revisions, rollout)) revisions = await readRevisionsInPlay(db, planned);

  const status: Status & Pick<Deployment, 'servingRevision'> = {
    servingRevision,
    ...statusOf(await situationOf(db, planned, revisions), {
      scale,
      step,
      leftover: situation.leftovers.find(({ number }) => rollout.shares.get(number)?.weight)?.number,
      isWindingDown: revisions.some(({ workload }) => workload && isLive(workload)),
      rollback: await findRollback(db, before),
    }),
  };
  if (Object.entries(status).every(([key, value]) => before[key as keyof Deployment] === value)) return;
  // A replica's time counts from when it is ready, and the next pass sets the timer for that.
  const isNewlyReady = status.state === 'READY' && before.state !== 'READY';
  if (isNewlyReady && !revisionIn(revisions, before.revision).serverId) change.ring('deployment', id);
  const data = { ...status, ...(isNewlyReady && { scaledAt: new Date() }) };
  const after = await db.deployment.update({ where: { id }, data });
  await tellOfChange(change, before, after, revisionIn(revisions, before.revision));
}

export async function settled(change: Change, id: string): Promise<Deployment> {
  await settleDeployment(change, id);
  return change.db.deployment.findUniqueOrThrow({ where: { id } });
}
