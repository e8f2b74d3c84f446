import type { Mount, Prisma, Workload, WorkloadKind, WorkloadType } from '@slipway/db';
import type { ProjectWithGroup } from '../access/open.ts';
import { refuseIfNeverFits } from '../admission/admit.ts';
import { resourcesOfType, specFor } from '../catalog/catalog.ts';
import type { UserChange } from '../change.ts';
import { findSecretUses } from '../secrets/env.ts';
import { IN_LINE, notifyOwner } from './lifecycle.ts';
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
  /** With an `image`, the container image and the Python environment are taken from it. */
  spec: WorkloadSpec;
}

/** The one way in for anything that uses compute: checks what it refers to and puts it in its group's line. */
export async function createWorkload(
  change: UserChange,
  project: ProjectWithGroup,
  request: NewWorkload,
): Promise<Workload> {
  const { db, actor } = change;
  const { mounts, spec: asked, ...identity } = request;
  const resources = resourcesOfType(await specFor(db, 'InstanceType', asked.instanceType, project.group.name));
  refuseIfNeverFits(project.group, times(resources, request.replicas));

  const spec = { ...asked };
  if (asked.image) {
    const image = await specFor(db, 'Image', asked.image, project.group.name);
    spec.containerImage = (resources.gpus > 0 ? image.gpuAddress : undefined) ?? image.address ?? null;
    const isPython = image.python !== undefined || image.requirements.length > 0;
    spec.environment = isPython ? { python: image.python ?? null, requirements: image.requirements } : null;
  }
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
