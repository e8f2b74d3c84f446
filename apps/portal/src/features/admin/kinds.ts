import type { SpecField } from './spec-fields.ts';

/** A kind of manifest that administrators edit in a dialog. */
export interface EditableKind {
  kind: string;
  noun: string;
  fields: SpecField[];
  /** A group can own one, and its admins then change it. */
  canBeOwned?: true;
}

const description: SpecField = { path: 'description', label: 'Description' };
const groups: SpecField = {
  path: 'groups',
  label: 'Only for these groups',
  type: 'words',
  placeholder: 'Everyone',
  adminOnly: true,
};
const limit = (path: string, label: string): SpecField => ({ path, label, type: 'amount', placeholder: 'No limit' });

export const groupKind: EditableKind = {
  kind: 'Group',
  noun: 'group',
  fields: [
    description,
    { ...limit('quota.cpu', 'CPU'), section: 'Quota. Empty is unlimited, 0 is none.' },
    { ...limit('quota.memory', 'Memory'), description: 'Like 32Gi.' },
    limit('quota.gpu', 'GPU'),
    limit('memberQuota.cpu', 'CPU per member'),
    limit('memberQuota.memory', 'Memory per member'),
    limit('memberQuota.gpu', 'GPU per member'),
    limit('quota.deployments', 'Deployments'),
    limit('quota.storage', 'Storage'),
    { path: 'jobTimeout', label: 'Job timeout', placeholder: '24h', span: 4 },
    {
      path: 'borrowLimit.cpu',
      label: 'CPU to borrow',
      type: 'amount',
      placeholder: '0',
      section: "Other groups' idle quota",
    },
    { path: 'borrowLimit.memory', label: 'Memory to borrow', type: 'amount', placeholder: '0' },
    { path: 'borrowLimit.gpu', label: 'GPU to borrow', type: 'amount', placeholder: '0' },
    {
      path: 'sharedVolume.size',
      label: 'Size',
      type: 'amount',
      placeholder: 'None',
      essential: true,
      section: 'Shared volume',
    },
    { path: 'sharedVolume.storageClass', label: 'Storage class', placeholder: 'Default', span: 4 },
    { path: 'sharedVolume.accessMode', label: 'Access mode', placeholder: 'ReadWriteMany', span: 4 },
    {
      path: 'sso.admin',
      label: 'Admins from',
      type: 'lines',
      span: 4,
      section: 'Groups of the single sign-on, one a line',
    },
    { path: 'sso.member', label: 'Members from', type: 'lines', span: 4, placeholder: 'Its name' },
    { path: 'sso.viewer', label: 'Viewers from', type: 'lines', span: 4 },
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
    { path: 'gpuResource', label: 'GPU resource', placeholder: 'nvidia.com/gpu', span: 8 },
    { path: 'pricePerHour', label: 'Price per hour', type: 'amount', placeholder: 'None' },
    { path: 'nodeSelector', label: 'Node selector', type: 'labels', placeholder: 'pool=a100, zone=b' },
    { path: 'tolerations', label: 'Tolerated taints', type: 'taints', placeholder: 'dedicated=ml:NoSchedule' },
    groups,
  ],
};

export const imageKind: EditableKind = {
  kind: 'Image',
  noun: 'image',
  canBeOwned: true,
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
    { path: 'pullSecret', label: 'Pull secret', description: 'A shared secret of type registry.' },
    { path: 'runAsUser', label: 'User id', type: 'amount', placeholder: '1000', adminOnly: true },
    { path: 'owner', label: 'Owner', placeholder: 'No group', span: 8 },
    groups,
  ],
};

export const volumeTypes = {
  persistent: 'Persistent',
  nfs: 'NFS',
  hostPath: 'Host path',
  git: 'Git',
  env: 'Variables',
};

export const volumeKind: EditableKind = {
  kind: 'Volume',
  noun: 'volume',
  fields: [
    { path: 'type', label: 'Type', choices: volumeTypes, fixed: true },
    description,
    { path: 'size', label: 'Size', type: 'amount', placeholder: '100Gi', onlyFor: ['persistent'] },
    {
      path: 'storageClass',
      label: 'Storage class',
      placeholder: 'Default',
      span: 4,
      fixed: true,
      onlyFor: ['persistent'],
    },
    {
      path: 'accessMode',
      label: 'Access mode',
      placeholder: 'ReadWriteMany',
      span: 4,
      fixed: true,
      onlyFor: ['persistent'],
    },
    { path: 'server', label: 'Server', placeholder: 'nas.example.com', onlyFor: ['nfs'] },
    { path: 'path', label: 'Path', placeholder: '/data/images', onlyFor: ['nfs', 'hostPath'] },
    { path: 'url', label: 'Repository', placeholder: 'https://example.com/team/labels.git', onlyFor: ['git'] },
    { path: 'ref', label: 'Branch or tag', placeholder: 'Default', span: 4, onlyFor: ['git'] },
    { path: 'secret', label: 'Git secret', placeholder: 'None', span: 4, onlyFor: ['git'] },
    { path: 'interval', label: 'Synced every', placeholder: '10m', span: 4, onlyFor: ['git'] },
    {
      path: 'env',
      label: 'Variables',
      type: 'pairs',
      description: 'One KEY=value a line. Each becomes <VOLUME>_<KEY>.',
      onlyFor: ['env'],
    },
    groups,
    {
      path: 'writableBy',
      label: 'Writable by these groups',
      type: 'words',
      placeholder: 'None',
      onlyFor: ['persistent', 'nfs', 'hostPath'],
    },
  ],
};
