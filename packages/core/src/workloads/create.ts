import type { Mount, Prisma, Workload, WorkloadKind, WorkloadType } from '@slipway/db';
import type { ProjectWithGroup } from '../access/open.ts';
import { refuseIfNeverFits } from '../admission/admit.ts';
import { resourcesOfType, specFor } from '../catalog/catalog.ts';
import type { UserChange } from '../change.ts';
import { findSecretUses } from '../secrets/env.ts';
import { IN_LINE, notifyOwner } from './lifecycle.ts';
import { containerImageOf, environmentOf, placementOf, type Software } from './resolve.ts';
import { times, type WorkloadSpec } from './workload.ts';

export type NewMount = Omit<Mount, 'workloadId'>;

export interface NewWorkload {
  id: string;
  kind: WorkloadKind;
  type: WorkloadType;
  ownerId: string;
  name: string;
  replicas: number;
  mounts: NewMount[];
  spec: Omit<WorkloadSpec, 'placement' | 'containerImage' | 'environment' | 'image'>;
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
  const { mounts, spec: asked, image: wanted, ...identity } = request;
  const instanceType = await specFor(db, 'InstanceType', asked.instanceType, project.group.name);
  const resources = resourcesOfType(instanceType);
  refuseIfNeverFits(project.group, times(resources, request.replicas));

  const isNamed = typeof wanted === 'string';
  const image = isNamed ? await specFor(db, 'Image', wanted, project.group.name) : wanted;
  const spec: WorkloadSpec = {
    ...asked,
    image: isNamed ? wanted : null,
    placement: placementOf(instanceType),
    containerImage: containerImageOf(image, resources),
    environment: environmentOf(image),
  };
  const uses = await findSecretUses(db, project.id, spec.env);

  const workload = await db.workload.create({
    data: {
      ...identity,
      ...resources,
      ...IN_LINE,
      projectId: project.id,
      groupId: project.groupId,
      createdById: actor.id,
      spec: spec as unknown as Prisma.InputJsonObject,
      secrets: [...new Set(uses.map(({ secret }) => secret.name))],
      mounts: { createMany: { data: mounts } },
      log: { create: {} },
    },
  });
  change.ring('admission', project.groupId);
  notifyOwner(change, workload);
  return workload;
}
