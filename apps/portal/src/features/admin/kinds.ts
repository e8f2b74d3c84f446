import type { SpecField } from './spec-fields.ts';

/** A kind of manifest that administrators edit in a dialog. */
export interface EditableKind {
  kind: string;
  noun: string;
  fields: SpecField[];
}

const description: SpecField = { path: 'description', label: 'Description' };
const groups: SpecField = { path: 'groups', label: 'Only for these groups', type: 'words', placeholder: 'Everyone' };
const limit = (path: string, label: string): SpecField => ({ path, label, type: 'amount', placeholder: 'No limit' });

export const groupKind: EditableKind = {
  kind: 'Group',
  noun: 'group',
  fields: [
    description,
    limit('quota.cpu', 'CPU'),
    { ...limit('quota.memory', 'Memory'), description: 'Like 32Gi.' },
    limit('quota.gpu', 'GPU'),
    limit('memberQuota.cpu', 'CPU per member'),
    limit('memberQuota.memory', 'Memory per member'),
    limit('memberQuota.gpu', 'GPU per member'),
    limit('quota.deployments', 'Deployments'),
  ],
};

export const instanceTypeKind: EditableKind = {
  kind: 'InstanceType',
  noun: 'instance type',
  fields: [
    description,
    { path: 'cpu', label: 'CPU', type: 'amount', placeholder: '4' },
    { path: 'memory', label: 'Memory', type: 'amount', placeholder: '16Gi' },
    { path: 'gpu', label: 'GPU', type: 'amount', placeholder: '0' },
    { path: 'requests.cpu', label: 'Requested cores', type: 'amount', placeholder: 'All' },
    { path: 'requests.memory', label: 'Requested memory', type: 'amount', placeholder: 'All' },
    { path: 'disk', label: 'Disk', type: 'amount', placeholder: 'No limit' },
    { path: 'gpuResource', label: 'GPU resource', placeholder: 'nvidia.com/gpu' },
    { path: 'nodeSelector', label: 'Node selector', type: 'labels', placeholder: 'pool=a100, zone=b' },
    { path: 'tolerations', label: 'Tolerated taints', type: 'taints', placeholder: 'dedicated=ml:NoSchedule' },
    groups,
  ],
};

export const imageKind: EditableKind = {
  kind: 'Image',
  noun: 'image',
  fields: [
    description,
    { path: 'python', label: 'Python version', placeholder: '3.12' },
    {
      path: 'requirements',
      label: 'Requirements',
      type: 'lines',
      description: 'One package a line, as in requirements.txt.',
    },
    { path: 'address', label: 'Container image', description: 'Local compute builds the requirements instead.' },
    { path: 'gpuAddress', label: 'Container image for GPUs', placeholder: 'The same' },
    { path: 'pullSecret', label: 'Pull secret', description: "A registry login in Slipway's namespace." },
    { path: 'runAsUser', label: 'User id', type: 'amount', placeholder: '1000' },
    groups,
  ],
};
