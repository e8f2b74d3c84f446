import type { Mount, Prisma, Workload, WorkloadKind, WorkloadType } from '@slipway/db';
import type { Priority } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { refuseIfNeverFits } from '../admission/admit.ts';
import { refuseIfStorageFull } from '../artifacts/quota.ts';
import { specFor } from '../catalog/entries.ts';
import { findPullLogin } from '../catalog/images.ts';
import { resourcesOfType } from '../catalog/instance-types.ts';
import type { UserChange } from '../change.ts';
import { findSecretUses, sharedReference } from '../secrets/env.ts';
import { attachVolumes, sharedVolumeOf } from '../volumes/attach.ts';
import { IN_LINE, notifyOwner } from './lifecycle.ts';
import { containerImageOf, environmentOf, placementOf, type Software } from './resolve.ts';
import { rankOf, times, type WorkloadSpec } from './workload.ts';

export type NewMount = Omit<Mount, 'workloadId' | 'originId'> & { originId?: string | null | undefined };

export interface NewWorkload {
  id: string;
  kind: WorkloadKind;
  type: WorkloadType;
  ownerId: string;
  name: string;
  replicas: number;
  mounts: NewMount[];
  priority: Priority | undefined;
  /** Their names, or all that the group may use. */
  volumes: string[] | 'all';
  spec: Pick<
    WorkloadSpec,
    'command' | 'env' | 'serverEnv' | 'time' | 'instanceType' | 'timeoutSeconds' | 'retries' | 'readiness' | 'agent'
  >;
  /** The name of an image in the catalogue, or a runtime's own. */
  image: string | Software;
}

/** The one way in for anything that uses compute: checks what it refers to and puts it in its group's line. */
export async function createWorkload(
  change: UserChange,
  project: ProjectWithGroup,
  request: NewWorkload,
): Promise<Workload> {
  const { db, actor } = change;
  const { mounts, spec: asked, image: wanted, priority, volumes: wantedVolumes, ...identity } = request;
  const instanceType = await specFor(db, 'InstanceType', asked.instanceType, project.group.name);
  const resources = resourcesOfType(instanceType);
  const isTask = request.type === 'TASK';
  await refuseIfNeverFits(db, project.group, times(resources, request.replicas), isTask);
  if (isTask) await refuseIfStorageFull(db, project.group);

  const isNamed = typeof wanted === 'string';
  const image = isNamed ? await specFor(db, 'Image', wanted, project.group.name) : wanted;
  const registryLogin = await findPullLogin(db, image);
  const volumes = await attachVolumes(db, project.group, wantedVolumes);
  const spec: WorkloadSpec = {
    ...asked,
    chain: actor.chain,
    image: isNamed ? wanted : null,
    placement: placementOf(instanceType),
    containerImage: containerImageOf(image, resources, registryLogin),
    registryLogin,
    volumes,
    sharedVolume: sharedVolumeOf(project.group),
    environment: environmentOf(image),
  };
  const uses = await findSecretUses(db, project, spec.env);

  const workload = await db.workload.create({
    data: {
      ...identity,
      ...resources,
      ...IN_LINE,
      projectId: project.id,
      groupId: project.groupId,
      createdById: actor.id,
      spec: spec as unknown as Prisma.InputJsonObject,
      secrets: [
        ...new Set([
          ...uses.map(({ reference }) => reference),
          ...(registryLogin ? [sharedReference(registryLogin)] : []),
        ]),
      ],
      volumes: volumes.map(({ name }) => name),
      priority: rankOf(priority),
      mounts: { createMany: { data: mounts } },
      log: { create: {} },
    },
  });
  await db.tree.updateMany({
    where: { id: { in: mounts.map(({ treeId }) => treeId) }, heldUntil: { not: null } },
    data: { heldUntil: null },
  });
  change.ring('admission', project.groupId);
  notifyOwner(change, workload);
  return workload;
}
