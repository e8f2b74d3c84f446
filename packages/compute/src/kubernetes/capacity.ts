import type { V1Node } from '@kubernetes/client-node';
import { toBytes, toMillicores } from '@slipway/specs/quantities';
import type { ComputeCapacity } from '../compute.ts';

function takesPods({ spec, status }: V1Node): boolean {
  const isReady = status?.conditions?.some((condition) => condition.type === 'Ready' && condition.status === 'True');
  const isControlPlane = spec?.taints?.some(({ key }) => key === 'node-role.kubernetes.io/control-plane');
  return Boolean(isReady) && !spec?.unschedulable && !isControlPlane;
}

/** What the nodes that take pods can give out, to Slipway and to everything else on the cluster. */
export function capacityOf(nodes: V1Node[], gpuResources: string[]): ComputeCapacity {
  const usable = nodes.filter(takesPods).map(({ status }) => status?.allocatable ?? {});
  const total = (name: string, parse: (quantity: string) => number): number =>
    usable.reduce((sum, amounts) => sum + (parse(amounts[name] ?? '0') || 0), 0);
  return {
    machines: usable.length,
    millicores: total('cpu', toMillicores),
    memoryBytes: total('memory', toBytes),
    gpus: gpuResources.reduce((sum, name) => sum + total(name, toBytes), 0),
  };
}
