import type { Deployment, DeploymentRevision } from '@slipway/db';
import {
  type DeploymentSpec,
  deploymentSpecSchema,
  nameSchema,
  type Operation,
  type RevisionSpec,
  splitSpec,
  validate,
} from '@slipway/specs';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { type Applied, sameJson, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import type { UserChange } from '../change.ts';
import { alreadyExists } from '../errors.ts';
import { newId } from '../ids.ts';
import { fetchesSameFiles, locateModel } from '../model-sources/locate.ts';
import { wakeSteps } from '../runs/wake.ts';
import { disown } from '../workloads/lifecycle.ts';
import { setOperation } from './configure.ts';
import { aliasFollowedBy } from './followers.ts';
import { refuseIfHosting } from './hosted.ts';
import { lockFound, openDeployment } from './lock.ts';
import { getDeployment, wantedRevision } from './queries.ts';
import { addRevision, type LocatedModel, refuseIfNoRoom } from './revisions.ts';
import { claimDeploymentSlot, resume, unstop } from './running.ts';
import { settleDeployment, settled } from './settle.ts';
import { fewestReplicasOf, revisionSpecOf, wholeSpecOf } from './spec.ts';

/** Files outside Slipway are taken to be as they were: only a restart looks at them again. */
async function isSame(
  change: UserChange,
  project: ProjectWithGroup,
  current: DeploymentRevision,
  spec: RevisionSpec,
  model: LocatedModel,
): Promise<boolean> {
  if (!sameJson(current.spec, spec)) return false;
  if (model === null) return true;
  if (model === 'outside') return fetchesSameFiles(change, project, current);
  return current.treeId === model.tree.id && current.modelVersionId === model.modelVersionId;
}

async function create(
  change: UserChange,
  project: ProjectWithGroup,
  name: string,
  { revision, operation }: { revision: RevisionSpec; operation: Operation },
): Promise<string> {
  const follows = aliasFollowedBy(revision);
  const model = await locateModel(change, project, revision);
  await claimDeploymentSlot(change, project);
  const deployment = await change.db.deployment.create({
    data: {
      id: newId('dep'),
      projectId: project.id,
      name,
      revision: 0,
      lastRevision: 0,
      operation,
      follows,
      scale: fewestReplicasOf(operation),
      state: 'WAITING',
    },
  });
  await addRevision(change, project, deployment, revision, model, 'Created.');
  return deployment.id;
}

/** Returns whether anything changed. */
async function update(
  change: UserChange,
  project: ProjectWithGroup,
  existing: Deployment,
  current: DeploymentRevision,
  { revision, operation }: { revision: RevisionSpec; operation: Operation },
): Promise<boolean> {
  const follows = aliasFollowedBy(revision);
  // Under the lock, or it could undo a move of the alias that the deployment has just followed.
  const model = await locateModel(change, project, revision);
  const deployment = await setOperation(change, existing, operation);
  const isConfigured = deployment !== existing;
  if (await isSame(change, project, current, revision, model)) {
    if (isConfigured) await refuseIfNoRoom(change, project, deployment, revision);
    return (await resume(change, project, deployment)) || isConfigured;
  }
  const before = revisionSpecOf(current);
  if (before.shared && (!revision.shared || revision.runtime !== before.runtime))
    await refuseIfHosting(change.db, deployment);
  await unstop(change, project, deployment);
  await change.db.deployment.update({ where: { id: deployment.id }, data: { follows } });
  const why = sameJson(before, revision) ? 'The files at its URI changed.' : 'Its spec changed.';
  await addRevision(change, project, deployment, revision, model, why);
  return true;
}

/** Makes a revision if its server's spec, or the files at its URI, changed. Either way the deployment is then meant to run. */
export async function applyDeployment(
  change: UserChange,
  projectName: string,
  name: string,
  spec: DeploymentSpec,
): Promise<Applied> {
  const { db } = change;
  const project = await openProject(change, projectName, 'write');
  const parts = splitSpec(spec);
  const manifestOf = (content: DeploymentSpec) => toManifest('Deployment', name, content, projectName);
  const after = manifestOf({ ...parts.revision, ...parts.operation });
  const found = await db.deployment.findUnique({ where: { projectId_name: { projectId: project.id, name } } });
  if (!found) {
    const id = await create(change, project, name, parts);
    await settleDeployment(change, id);
    return auditApplied(change, { id, action: 'CREATED', before: null, after });
  }
  const { id } = await lockFound(db, found);
  const existing = await settled(change, id);
  const current = await wantedRevision(db, existing);
  const action = (await update(change, project, existing, current, parts)) ? 'UPDATED' : 'UNCHANGED';
  if (action === 'UPDATED') await settleDeployment(change, id);
  return auditApplied(change, { id, action, before: manifestOf(wholeSpecOf(existing, current)), after });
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

/** Rolls out the same spec again, with whatever its URI, secrets, runtime and instance type are now. */
export async function restartDeployment(change: UserChange, projectName: string, name: string): Promise<Deployment> {
  const { project, deployment } = await openDeployment(change, projectName, name);
  const spec = revisionSpecOf(await wantedRevision(change.db, deployment));
  const model = await locateModel(change, project, spec);
  await unstop(change, project, deployment);
  await addRevision(change, project, deployment, spec, model, 'Restarted.');
  const after = { revision: deployment.lastRevision + 1 };
  await change.audit({ action: 'restart', kind: 'Deployment', name, project: projectName, after });
  return settled(change, deployment.id);
}

/** The name is free at once. The replicas wind down behind it, and hold their quota until they have. */
export async function deleteDeployment(change: UserChange, project: string, name: string): Promise<void> {
  const { db } = change;
  const { deployment } = await openDeployment(change, project, name);
  const { id, projectId } = deployment;
  await refuseIfHosting(db, deployment);
  const before = toManifest('Deployment', name, wholeSpecOf(deployment, await wantedRevision(db, deployment)), project);
  // Settled as stopped first, which ends its fetch and lets go of its place on a shared server.
  await db.deployment.update({ where: { id }, data: { stopped: true } });
  await settleDeployment(change, id);
  await db.deployment.delete({ where: { id } });
  await wakeSteps(change, { awaits: id });
  for (const workload of await db.workload.findMany({ where: { ownerId: id } })) await disown(change, workload);
  await change.audit({ action: 'delete', kind: 'Deployment', name, project, before });
  change.announce({ kind: 'DEPLOYMENT', projectId, id });
  change.ring('storage', projectId);
}
