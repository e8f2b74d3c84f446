import type { Deployment } from '@slipway/db';
import { type DeploymentSpec, deploymentSpecSchema, nameSchema, SlipwayError, validate } from '@slipway/specs';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { refuseIfNeverFits } from '../admission/admit.ts';
import { lockGroup } from '../admission/scene.ts';
import { type Applied, sameJson, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import { specFor } from '../catalog/entries.ts';
import { StaleError, type UserChange } from '../change.ts';
import { alreadyExists } from '../errors.ts';
import { groupSpecOf } from '../groups/spec.ts';
import { newId } from '../ids.ts';
import { wakeSteps } from '../runs/wake.ts';
import { findSecretUses } from '../secrets/env.ts';
import { refuseIfWithdrawn } from '../volumes/attach.ts';
import { disown, requeue } from '../workloads/lifecycle.ts';
import { specOf, totalOf } from '../workloads/workload.ts';
import { aliasFollowedBy, followAlias } from './follow.ts';
import { getDeployment, wantedRevision } from './queries.ts';
import { addRevision } from './revisions.ts';
import { lockDeployment, settleDeployment } from './settle.ts';

async function lock({ db }: UserChange, { id }: Deployment): Promise<Deployment> {
  const deployment = await lockDeployment(db, id);
  if (!deployment) throw new StaleError(`Deployment ${id} was deleted meanwhile.`);
  return deployment;
}

/** Call before one more deployment of the group stops being stopped. */
async function claimDeploymentSlot({ db }: UserChange, { group }: ProjectWithGroup): Promise<void> {
  const most = groupSpecOf(group).quota.deployments;
  if (most === undefined) return;
  await lockGroup(db, group.id);
  const active = await db.deployment.count({ where: { stopped: false, project: { groupId: group.id } } });
  if (active < most) return;
  const problem = `Group "${group.name}" may have ${most} active deployment${most === 1 ? '' : 's'} and has ${active}.`;
  throw new SlipwayError('EXCEEDS_QUOTA', `${problem} Stop one, or ask an administrator for more.`);
}

/** Starts the wanted revision again if it was stopped or had failed. Returns whether there was anything to do. */
async function resume(change: UserChange, project: ProjectWithGroup, deployment: Deployment): Promise<boolean> {
  const { db } = change;
  const workload = await db.workload.findUniqueOrThrow({
    where: { id: (await wantedRevision(db, deployment)).workloadId },
  });
  if (!deployment.stopped && workload.state !== 'FAILED') return false;
  await specFor(db, 'InstanceType', specOf(workload).instanceType, project.group.name);
  await refuseIfNeverFits(db, project.group, totalOf(workload), false);
  await findSecretUses(db, project, specOf(workload).env);
  await refuseIfWithdrawn(db, project.group, specOf(workload).volumes ?? []);
  if (deployment.stopped) await claimDeploymentSlot(change, project);
  if (workload.state === 'FAILED') await requeue(change, workload);
  await db.deployment.update({ where: { id: deployment.id }, data: { stopped: false } });
  return true;
}

/** Makes a revision if the spec, or the files that its URI points at, changed. Either way the deployment is then meant to run. */
export async function applyDeployment(
  change: UserChange,
  projectName: string,
  name: string,
  { followAlias: isFollowing, ...rest }: DeploymentSpec,
): Promise<Applied> {
  const { db } = change;
  // False and absent are one spec, so that neither makes a revision of the other.
  const spec: DeploymentSpec = isFollowing ? { ...rest, followAlias: true } : rest;
  const project = await openProject(change, projectName, 'write');
  const follows = aliasFollowedBy(spec);
  const found = await db.deployment.findUnique({ where: { projectId_name: { projectId: project.id, name } } });
  const existing = found && (await lock(change, found));
  // Under the lock, or it could undo a move of the alias that the deployment has just followed.
  const model = await resolveUri(db, project.id, spec.modelUri, 'modelUri');
  const current = existing && (await wantedRevision(db, existing));
  const id = existing?.id ?? newId('dep');

  let action: Applied['action'] = existing ? 'UPDATED' : 'CREATED';
  if (
    existing &&
    current?.treeId === model.tree.id &&
    current.modelVersionId === model.modelVersionId &&
    sameJson(current.spec, spec)
  ) {
    if (!(await resume(change, project, existing))) action = 'UNCHANGED';
  } else {
    if (!existing || existing.stopped) await claimDeploymentSlot(change, project);
    const deployment = existing
      ? await db.deployment.update({
          where: { id },
          data: { revision: { increment: 1 }, stopped: false, follows, followProblem: null },
        })
      : await db.deployment.create({
          data: { id, projectId: project.id, name, revision: 1, follows, state: 'WAITING' },
        });
    await addRevision(change, project, deployment, spec, model);
  }
  await settleDeployment(change, id);
  const manifestOf = (content: unknown) => toManifest('Deployment', name, content, projectName);
  return auditApplied(change, { id, action, before: current && manifestOf(current.spec), after: manifestOf(spec) });
}

export async function createDeployment(
  change: UserChange,
  project: string,
  name: string,
  spec: unknown,
): Promise<Deployment> {
  const { id, action } = await applyDeployment(
    change,
    project,
    validate(nameSchema, name, 'name'),
    validate(deploymentSpecSchema, spec),
  );
  if (action !== 'CREATED') throw alreadyExists('deployment', name);
  return change.db.deployment.findUniqueOrThrow({ where: { id } });
}

export async function updateDeployment(
  change: UserChange,
  project: string,
  name: string,
  spec: unknown,
): Promise<Deployment> {
  const { id } = await getDeployment(change, await openProject(change, project, 'write'), name);
  await applyDeployment(change, project, name, validate(deploymentSpecSchema, spec));
  return change.db.deployment.findUniqueOrThrow({ where: { id } });
}

export async function setDeploymentRunning(
  change: UserChange,
  projectName: string,
  name: string,
  running: boolean,
): Promise<Deployment> {
  const project = await openProject(change, projectName, 'write');
  const deployment = await lock(change, await getDeployment(change, project, name));
  const { id } = deployment;
  if (running ? await resume(change, project, deployment) : !deployment.stopped) {
    await change.db.deployment.update({ where: { id }, data: { stopped: !running } });
    const facts = { before: { stopped: deployment.stopped }, after: { stopped: !running } };
    await change.audit({
      action: running ? 'start' : 'stop',
      kind: 'Deployment',
      name,
      project: projectName,
      ...facts,
    });
    await followAlias(change, change.keys, id);
  }
  await settleDeployment(change, id);
  return change.db.deployment.findUniqueOrThrow({ where: { id } });
}

/** The name is free at once. The replicas wind down behind it, and hold their quota until they have. */
export async function deleteDeployment(change: UserChange, project: string, name: string): Promise<void> {
  const { db } = change;
  const deployment = await lock(change, await getDeployment(change, await openProject(change, project, 'write'), name));
  const before = toManifest('Deployment', name, (await wantedRevision(db, deployment)).spec, project);
  await db.deployment.delete({ where: { id: deployment.id } });
  await wakeSteps(change, { awaits: deployment.id });
  for (const workload of await db.workload.findMany({ where: { ownerId: deployment.id } }))
    await disown(change, workload);
  await change.audit({ action: 'delete', kind: 'Deployment', name, project, before });
  change.announce({ kind: 'DEPLOYMENT', projectId: deployment.projectId, id: deployment.id });
  change.ring('storage', deployment.projectId);
}
