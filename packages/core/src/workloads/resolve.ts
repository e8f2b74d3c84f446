/** From what the catalogue says to what a compute is told. */
import type { ContainerImage, GroupLimits, Placement } from '@slipway/compute';
import type { Group, Queries } from '@slipway/db';
import {
  DEFAULT_GPU_RESOURCE,
  type ImageSpec,
  type InstanceTypeSpec,
  type PythonEnvironment,
  type Resources,
  toBytes,
  toMillicores,
} from '@slipway/specs';
import { ceilingOf, quotasOf } from '../admission/amounts.ts';
import { groupSpecOf } from '../groups/spec.ts';

/** What is installed: as a container for a cluster, and as Python requirements for a host. */
export type Software = Omit<ImageSpec, 'description' | 'groups'> &
  Pick<PythonEnvironment, 'follows'> &
  Pick<ContainerImage, 'installs'>;

export function placementOf(instanceType: InstanceTypeSpec): Placement {
  const { requests = {}, gpuResource = DEFAULT_GPU_RESOURCE, nodeSelector = {}, tolerations = [] } = instanceType;
  return {
    requests: {
      ...(requests.cpu !== undefined && { millicores: toMillicores(requests.cpu) }),
      ...(requests.memory !== undefined && { memoryBytes: toBytes(requests.memory) }),
    },
    diskBytes: instanceType.disk === undefined ? undefined : toBytes(instanceType.disk),
    gpuResource,
    nodeSelector,
    tolerations,
    runtimeClassName: instanceType.runtimeClassName,
  };
}

/** `login` names the shared secret that the image's pull secret is, unless it is one of the cluster's. */
export function containerImageOf(image: Software, { gpus }: Resources, login: string | null): ContainerImage | null {
  const address = (gpus > 0 ? image.gpuAddress : undefined) ?? image.address;
  if (!address) return null;
  const pullSecret = login ? undefined : image.pullSecret;
  return { address, pullSecret, user: image.runAsUser, ...(image.installs && { installs: true }) };
}

export function environmentOf({ python, requirements, follows }: Software): PythonEnvironment | null {
  if (python === undefined && requirements.length === 0 && !follows) return null;
  return { python: python ?? null, requirements, ...(follows && { follows }) };
}

/** Every name under which instance types ask for GPUs. */
export async function findGpuResources(db: Queries): Promise<string[]> {
  const named = (await db.instanceType.findMany()).flatMap(({ spec }) => (spec as InstanceTypeSpec).gpuResource ?? []);
  return [...new Set([DEFAULT_GPU_RESOURCE, ...named])].sort();
}

export function limitsOf(group: Group, gpuResources: string[]): GroupLimits {
  return { ...ceilingOf(quotasOf(groupSpecOf(group))), gpuResources };
}
