/** Changes to how a deployment is operated. They take effect at once, and never look at its model's URI. */
import type { Deployment } from '@slipway/db';
import { deploymentSpecSchema, type Operation, splitSpec, validate } from '@slipway/specs';
import { merged } from '@slipway/specs/merge-patch';
import type { UserChange } from '../change.ts';
import { differencesOf } from './difference.ts';
import { recordAction } from './history.ts';
import { openDeployment } from './lock.ts';
import { wantedRevision } from './queries.ts';
import { refuseIfNoRoom } from './revisions.ts';
import { settled } from './settle.ts';
import { operationOf, revisionSpecOf } from './spec.ts';

/** Returns `deployment` itself if nothing changed. */
export async function setOperation(
  change: UserChange,
  deployment: Deployment,
  operation: Operation,
): Promise<Deployment> {
  const differences = differencesOf(operationOf(deployment), operation);
  if (differences.length === 0) return deployment;
  const words = differences.map(({ field, after }) => `${field} ${after === null ? 'removed' : `set to ${after}`}`);
  await recordAction(change, deployment, 'CONFIGURED', `${words.join('; ')}.`);
  return change.db.deployment.update({ where: { id: deployment.id }, data: { operation } });
}

export async function configureDeployment(
  change: UserChange,
  projectName: string,
  name: string,
  patch: { [Field in keyof Operation]?: unknown },
): Promise<Deployment> {
  const { project, deployment } = await openDeployment(change, projectName, name);
  const before = operationOf(deployment);
  const spec = revisionSpecOf(await wantedRevision(change.db, deployment));
  const { canary: _canary, shadow: _shadow, ...withoutTrial } = before;
  const keepsStrategy = patch.strategy === undefined || patch.strategy === before.strategy;
  const asked = merged({ ...spec, ...(keepsStrategy ? before : withoutTrial) }, patch);
  const { operation: after } = splitSpec(validate(deploymentSpecSchema, asked));
  const configured = await setOperation(change, deployment, after);
  if (configured === deployment) return deployment;
  if (after.replicas.min > before.replicas.min) await refuseIfNoRoom(change, project, configured, spec);
  await change.audit({ action: 'configure', kind: 'Deployment', name, project: projectName, before, after });
  return settled(change, deployment.id);
}
