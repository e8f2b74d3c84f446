import { openGroup } from '@slipway/core/access/open';
import { can } from '@slipway/core/access/policy';
import { type Limits, quotasOf } from '@slipway/core/admission/decide';
import { deleteGroup, groupManifest, groupSpecOf, listGroups } from '@slipway/core/groups/groups';
import { removeMembership, setMembership } from '@slipway/core/groups/members';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation, returning, valueType } from '../graphql/define.ts';
import { openTo, toGroup } from '../graphql/guard.ts';
import { GroupType, MembershipType, UserRefType } from '../graphql/refs.ts';
import { ResourcesType } from '../workloads/resources.ts';

const GroupRole = builder.enumType('GroupRole', {
  description: 'What a member may do in a group and its projects.',
  values: enumValues({
    ADMIN: 'Everything a member may, and manages members and projects.',
    MEMBER: 'Reads, changes and calls endpoints.',
    VIEWER: 'Only reads.',
  }),
});

const Quota = valueType<Limits>('Quota', 'The most that may be reserved at once. Null is unlimited, 0 none.', (t) => ({
  cpu: t.float({ ...nullable('Cores.'), resolve: ({ millicores }) => millicores && millicores / 1000 }),
  memory: t.exposeFloat('memoryBytes', nullable('Bytes.')),
  gpu: t.exposeInt('gpus', nullable('Devices.')),
}));

implement(
  MembershipType,
  "A user's place in a group.",
  toGroup((membership) => membership.groupId),
  (t) => ({
    group: t.field({ type: GroupType, ...doc('The group.'), resolve: (row, _, { load }) => load.group(row.groupId) }),
    user: t.field({ type: UserRefType, ...doc('The member.'), resolve: (row, _, { load }) => load.user(row.userId) }),
    role: t.expose('role', { type: GroupRole, ...doc('What they may do.') }),
  }),
);

implement(
  GroupType,
  'People who share projects and a quota.',
  toGroup((group) => group.id),
  (t) => ({
    id: t.exposeID('id', doc('Never changes.')),
    name: t.exposeString('name', doc('Unique on the platform.')),
    description: t.string({ ...nullable('What it is for.'), resolve: (group) => groupSpecOf(group).description }),
    quota: t.field({ type: Quota, ...doc('For the whole group.'), resolve: (row) => quotasOf(groupSpecOf(row)).group }),
    memberQuota: t.field({
      type: Quota,
      description: "For each member, within the group's.",
      resolve: (group) => quotasOf(groupSpecOf(group)).member,
    }),
    maxDeployments: t.int({
      ...nullable('How many deployments may be active. Null is unlimited.'),
      resolve: (group) => groupSpecOf(group).quota.deployments,
    }),
    reserved: t.field({
      type: ResourcesType,
      description: 'What its admitted work holds now.',
      resolve: ({ id }, _, { load }) => load.reservedByGroup(id),
    }),
    members: t.field({
      type: [MembershipType],
      description: 'By username.',
      resolve: ({ id }, _, { load }) => load.membershipsOfGroup(id),
    }),
    canManageMembers: t.boolean({
      description: 'Whether the caller may add and remove members.',
      resolve: ({ id }, _, { actor }) => can(actor, 'manage', id),
    }),
    manifest: t.field({ type: 'JSON', ...doc('The manifest that would make it.'), resolve: groupManifest }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  }),
);

const GroupConnection = connectionOf(GroupType);

builder.queryFields((t) => ({
  group: t.field({
    ...openTo('user'),
    type: GroupType,
    description: 'One group.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: (_, { name }, context) => openGroup(context, name, 'read'),
  }),
  groups: t.field({
    ...openTo('user'),
    type: GroupConnection,
    description: "The caller's groups; for an administrator, all.",
    args: listArgs(t.arg),
    resolve: (_, args, context) => listGroups(context, args),
  }),
}));

mutation('setMembership', {
  description: "Adds a member, or changes their role. For the group's admins.",
  access: 'user',
  input: (t) => ({
    group: t.string(required("The group's name.")),
    username: t.string(required('Whom to add.')),
    role: t.field({ type: GroupRole, ...doc('MEMBER unless given.') }),
  }),
  resolve: (input, context) => context.change((change) => setMembership(change, input, input.role ?? 'MEMBER')),
  payload: returning('group', GroupType, 'The group.'),
});

mutation('removeMembership', {
  description: "Removes a member. Their work keeps running. For the group's admins.",
  access: 'user',
  input: (t) => ({ group: t.string(required("The group's name.")), username: t.string(required('Whom to remove.')) }),
  resolve: (input, context) => context.change((change) => removeMembership(change, input)),
  payload: returning('group', GroupType, 'The group.'),
});

mutation('deleteGroup', {
  description: 'Deletes a group that has no projects. For administrators.',
  access: 'user',
  input: (t) => ({ name: t.string(required("The group's name.")) }),
  resolve: ({ name }, context) => context.change((change) => deleteGroup(change, name)).then(() => name),
  payload: deleted('name'),
});
