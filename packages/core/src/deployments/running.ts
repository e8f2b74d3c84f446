/** Stopping a deployment, and starting again one that was stopped or has failed. */
import type { Deployment, DeploymentRevision } from '@slipway/db';
import { SlipwayError } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { lockGroup } from '../admission/scene.ts';
import type { UserChange } from '../change.ts';
import { groupSpecOf } from '../groups/spec.ts';
import { beginFetch } from '../model-sources/locate.ts';
import { findSecretUses } from '../secrets/env.ts';
import { assignModel } from '../shared-servers/hosting.ts';
import { refuseIfWithdrawn } from '../volumes/attach.ts';
import { requeue } from '../workloads/lifecycle.ts';
import { specOf } from '../workloads/workload.ts';
import { followAlias } from './follow.ts';
import { recordAction } from './history.ts';
import { openDeployment } from './lock.ts';
import { wantedRevision } from './queries.ts';
import { equipRevision, refuseIfNoRoom } from './revisions.ts';
import { settled } from './settle.ts';
import { fewestReplicasOf, operationOf, revisionSpecOf } from './spec.ts';

/** Call before one more deployment of the group stops being stopped. */
export async function claimDeploymentSlot({ db }: UserChange, { group }: ProjectWithGroup): Promise<void> {
  const most = groupSpecOf(group).quota.deployments;
  if (most === undefined) return;
  await lockGroup(db, group.id);
  const active = await db.deployment.count({ where: { stopped: false, project: { groupId: group.id } } });
  if (active < most) return;
  const problem = `Group "${group.name}" may have ${most} active deployment${most === 1 ? '' : 's'} and has ${active}.`;
  throw new SlipwayError('EXCEEDS_QUOTA', `${problem} Stop one, or ask an administrator for more.`);
}

export async function unstop(change: UserChange, project: ProjectWithGroup, deployment: Deployment): Promise<void> {
  if (!deployment.stopped) return;
  await claimDeploymentSlot(change, project);
  const data = { stopped: false, scale: fewestReplicasOf(operationOf(deployment)), scaledAt: new Date() };
  await change.db.deployment.update({ where: { id: deployment.id }, data });
  await recordAction(change, deployment, 'STARTED', 'Started.');
}

/** Checks that a revision may still run, and clears the way if it had failed. */
export async function revive(
  change: UserChange,
  project: ProjectWithGroup,
  deployment: Deployment,
  revision: DeploymentRevision,
): Promise<void> {
  const { db } = change;
  const { id: revisionId, workloadId, serverId, treeId } = revision;
  const spec = revisionSpecOf(revision);
  if (serverId) {
    // Its server may since have become something else.
    await equipRevision(change, project, deployment, revision);
    if (await db.modelAssignment.count({ where: { revisionId, state: 'FAILED' } }))
      await assignModel(change, revisionId, serverId);
    return;
  }
  await refuseIfNoRoom(change, project, deployment, spec);
  await findSecretUses(db, project, spec.env);
  if (!workloadId)
    return treeId ? equipRevision(change, project, deployment, revision) : beginFetch(change, project, revision);
  const workload = await db.workload.findUniqueOrThrow({ where: { id: workloadId } });
  await refuseIfWithdrawn(db, project.group, specOf(workload).volumes ?? []);
  if (revision.problem) await db.deploymentRevision.update({ where: { id: revisionId }, data: { problem: null } });
  if (workload.state === 'FAILED') await requeue(change, workload);
}

/** Returns whether there was anything to do. */
export async function resume(change: UserChange, project: ProjectWithGroup, deployment: Deployment): Promise<boolean> {
  if (!deployment.stopped && deployment.state !== 'FAILED') return false;
  await revive(change, project, deployment, await wantedRevision(change.db, deployment));
  await unstop(change, project, deployment);
  return true;
}

async function stop(change: UserChange, deployment: Deployment): Promise<boolean> {
  if (deployment.stopped) return false;
  await change.db.deployment.update({ where: { id: deployment.id }, data: { stopped: true } });
  await recordAction(change, deployment, 'STOPPED', 'Stopped.');
  return true;
}

export async function setDeploymentRunning(
  change: UserChange,
  projectName: string,
  name: string,
  running: boolean,
): Promise<Deployment> {
  const { project, deployment } = await openDeployment(change, projectName, name);
  const { id } = deployment;
  // Its state must be that of its replicas, which may have failed a moment ago.
  if (await (running ? resume(change, project, await settled(change, id)) : stop(change, deployment))) {
    const facts = { before: { stopped: deployment.stopped }, after: { stopped: !running } };
    const action = running ? 'start' : 'stop';
    await change.audit({ action, kind: 'Deployment', name, project: projectName, ...facts });
    await followAlias(change, change.keys, id);
  }
  return settled(change, id);
}
