/** What each group gets: a namespace, a quota that backs up admission, and a network policy. */
import type { V1Namespace, V1ResourceQuota } from '@kubernetes/client-node';
import type { GroupLimits } from '../compute.ts';
import type { Installation } from './installation.ts';
import { headOf } from './kinds.ts';
import { labelsFor, namespaceOf } from './names.ts';

const NAME = 'slipway';
/** Where clouds hand out the node's own credentials. */
const METADATA_SERVICES = { v4: ['169.254.169.254/32', '168.63.129.16/32'], v6: ['fd00:ec2::254/128'] };

type Head = ReturnType<typeof headOf>;

function headIn(kind: 'ResourceQuota' | 'NetworkPolicy', { name }: Installation, group: string): Head {
  return headOf(kind, { name: NAME, namespace: namespaceOf(name, group), labels: labelsFor(name, group) });
}

/** Slipway's pods meet `restricted`. It is not enforced, because an administrator may let an image run as root. */
export function namespaceFor({ name }: Installation, group: string): V1Namespace & Head {
  const security = {
    'pod-security.kubernetes.io/enforce': 'baseline',
    'pod-security.kubernetes.io/audit': 'restricted',
  };
  return headOf('Namespace', { name: namespaceOf(name, group), labels: { ...labelsFor(name, group), ...security } });
}

export function quotaFor(installation: Installation, group: string, limits: GroupLimits): V1ResourceQuota & Head {
  const { millicores, memoryBytes, gpus, gpuResources } = limits;
  const hard = {
    ...(millicores !== undefined && { 'limits.cpu': `${millicores}m` }),
    ...(memoryBytes !== undefined && { 'limits.memory': String(memoryBytes) }),
    ...(gpus !== undefined && Object.fromEntries(gpuResources.map((name) => [`requests.${name}`, String(gpus)]))),
  };
  return { ...headIn('ResourceQuota', installation, group), spec: { hard } };
}

/** Model servers check no token, so only the router and the group's own pods may reach them. */
export function policyFor(installation: Installation, group: string): Head & { spec: object } {
  const router = {
    namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': installation.namespace } },
    podSelector: { matchLabels: { 'app.kubernetes.io/component': 'router' } },
  };
  const anywhereElse = [
    { namespaceSelector: {} },
    { ipBlock: { cidr: '0.0.0.0/0', except: METADATA_SERVICES.v4 } },
    { ipBlock: { cidr: '::/0', except: METADATA_SERVICES.v6 } },
  ];
  // Some clouds answer DNS at the metadata address.
  const dns = ['UDP', 'TCP'].map((protocol) => ({ protocol, port: 53 }));
  return {
    ...headIn('NetworkPolicy', installation, group),
    spec: {
      podSelector: {},
      policyTypes: ['Ingress', 'Egress'],
      ingress: [{ from: [router, { podSelector: {} }] }],
      egress: [{ to: anywhereElse }, { ports: dns }],
    },
  };
}
