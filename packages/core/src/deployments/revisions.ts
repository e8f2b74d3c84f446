import type { Deployment, DeploymentRevision, Prisma } from '@slipway/db';
import { type RevisionSpec, readModelMetadata } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { refuseIfNeverFits } from '../admission/admit.ts';
import { type Artifact, originOf } from '../artifacts/artifact.ts';
import { specFor } from '../catalog/entries.ts';
import { resourcesOfType } from '../catalog/instance-types.ts';
import type { UserChange } from '../change.ts';
import { newId } from '../ids.ts';
import { beginFetch } from '../model-sources/locate.ts';
import { resolveServer, type ServerRequest, type Serving } from '../runtimes/server.ts';
import { findSecretUses } from '../secrets/env.ts';
import { resolveHosting } from '../shared-servers/hosting.ts';
import { createWorkload } from '../workloads/create.ts';
import { times } from '../workloads/workload.ts';
import { recordAction } from './history.ts';
import { fewestReplicasOf, operationOf, revisionSpecOf } from './spec.ts';

export type LocatedModel = Artifact | 'outside' | null;

/** What a revision keeps for the router. */
export interface StoredServing extends Serving {
  metadata?: Record<string, unknown> | null;
}

export const isEquipped = ({ workloadId, serverId }: DeploymentRevision): boolean => Boolean(workloadId ?? serverId);

function metadataIn({ env: { MODEL_METADATA: text } }: RevisionSpec): Record<string, unknown> | null {
  return typeof text === 'string' ? readModelMetadata(text, 'env.MODEL_METADATA') : null;
}

export async function refuseIfNoRoom(
  { db }: UserChange,
  { group }: ProjectWithGroup,
  deployment: Deployment,
  spec: RevisionSpec,
): Promise<void> {
  if (spec.server) return;
  const resources = resourcesOfType(await specFor(db, 'InstanceType', spec.instanceType, group.name));
  await refuseIfNeverFits(db, group, times(resources, fewestReplicasOf(operationOf(deployment))), false);
}

async function startServer(change: UserChange, deployment: Deployment, request: ServerRequest) {
  const { project, name, spec } = request;
  const { workload, ...server } = await resolveServer(change, request);
  const { image, mounts, ...run } = workload;
  const { id: workloadId } = await createWorkload(change, project, {
    id: newId('svc'),
    kind: 'DEPLOYMENT',
    type: 'SERVICE',
    ownerId: deployment.id,
    name,
    replicas: fewestReplicasOf(operationOf(deployment)),
    priority: spec.priority,
    volumes: spec.volumes ?? [],
    mounts,
    image,
    spec: { ...run, env: spec.env, instanceType: spec.instanceType, timeoutSeconds: null, retries: 0 },
  });
  return { ...server, workloadId };
}

/** Gives a revision whose files are known its runtime, and either replicas of its own or a shared server. */
export async function equipRevision(
  change: UserChange,
  project: ProjectWithGroup,
  deployment: Deployment,
  revision: DeploymentRevision,
): Promise<void> {
  const { id, treeId, originId } = revision;
  const spec = revisionSpecOf(revision);
  const request = { project, name: deployment.name, revision, spec, model: treeId ? { treeId, originId } : null };
  const { serving, ...place } = spec.server
    ? await resolveHosting(change, request)
    : await startServer(change, deployment, request);
  const stored: StoredServing = { ...serving, metadata: metadataIn(spec) };
  await change.db.deploymentRevision.update({
    where: { id },
    data: { ...place, serving: stored as unknown as Prisma.InputJsonObject, problem: null },
  });
}

/** Records the deployment's next revision, and makes it the wanted one. The caller settles the deployment. */
export async function addRevision(
  change: UserChange,
  project: ProjectWithGroup,
  { id, lastRevision }: Deployment,
  spec: RevisionSpec,
  model: LocatedModel,
  why: string,
): Promise<void> {
  const { db, actor } = change;
  const number = lastRevision + 1;
  const deployment = await db.deployment.update({
    where: { id },
    data: { revision: number, lastRevision: number, promoted: false, followProblem: null },
  });
  const files = model === 'outside' ? null : model;
  const revision = await db.deploymentRevision.create({
    data: {
      id: newId('rev'),
      deploymentId: id,
      number,
      spec,
      createdById: actor.id,
      chain: actor.chain ?? [],
      ...(files && { treeId: files.tree.id, modelVersionId: files.modelVersionId, originId: originOf(files) }),
    },
  });
  await recordAction(change, deployment, 'REVISED', why);
  if (model !== 'outside') return equipRevision(change, project, deployment, revision);
  // What can be refused now is not left to fail after a long download.
  metadataIn(spec);
  await refuseIfNoRoom(change, project, deployment, spec);
  await findSecretUses(db, project, spec.env);
  await beginFetch(change, project, revision);
}
