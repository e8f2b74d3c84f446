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
    groups,
  ],
};
