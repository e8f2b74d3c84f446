import { openGroup } from '@slipway/core/access/open';
import { can, placeOfGroup } from '@slipway/core/access/policy';
import { quotasOf } from '@slipway/core/admission/amounts';
import { storageQuotaOf } from '@slipway/core/artifacts/quota';
import { deleteGroup, groupManifest, listGroups } from '@slipway/core/groups/groups';
import { removeMembership, setMembership } from '@slipway/core/groups/members';
import { groupSpecOf } from '@slipway/core/groups/spec';
import { DEFAULT_JOB_TIMEOUT, toBytes, toSeconds } from '@slipway/specs';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation, returning } from '../graphql/define.ts';
import { openTo, toReadersOf } from '../graphql/guard.ts';
import { GroupType, MembershipType, UserRefType } from '../graphql/refs.ts';
import { QuotaType, ResourcesType } from '../workloads/resources.ts';

export const GroupRole = builder.enumType('GroupRole', {
  description: 'What a member may do in a group and its projects.',
  values: enumValues({
    ADMIN: "Everything a member may, and manages members, projects and the group's own images.",
    MEMBER: 'Reads, changes and calls endpoints.',
    VIEWER: 'Only reads.',
  }),
});

implement(
  MembershipType,
  "A user's place in a group.",
  toReadersOf((membership) => membership),
  (t) => ({
    group: t.field({ type: GroupType, ...doc('The group.'), resolve: (row, _, { load }) => load.group(row.groupId) }),
    user: t.field({ type: UserRefType, ...doc('The member.'), resolve: (row, _, { load }) => load.user(row.userId) }),
    role: t.expose('role', { type: GroupRole, ...doc('What they may do.') }),
    fromSso: t.exposeBoolean(
      'fromSso',
      doc("Whether it follows the sign-on provider's claim, and was not set by hand."),
    ),
  }),
);

implement(GroupType, 'People who share projects and a quota.', toReadersOf(placeOfGroup), (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  name: t.exposeString('name', doc('Unique on the platform.')),
  description: t.string({ ...nullable('What it is for.'), resolve: (group) => groupSpecOf(group).description }),
  quota: t.field({
    type: QuotaType,
    ...doc('For the whole group.'),
    resolve: (row) => quotasOf(groupSpecOf(row)).group,
  }),
  memberQuota: t.field({
    type: QuotaType,
    description: "For each member, within the group's.",
    resolve: (group) => quotasOf(groupSpecOf(group)).member,
  }),
  borrowLimit: t.field({
    type: ResourcesType,
    description: "How far its jobs may go past the quota while other groups' quota is idle.",
    resolve: (group) => quotasOf(groupSpecOf(group)).borrow,
  }),
  storageQuota: t.float({
    ...nullable('Bytes that its projects may store. Null is unlimited.'),
    resolve: storageQuotaOf,
  }),
  storageUsed: t.float({
    ...doc('Bytes that its projects store.'),
    resolve: ({ id }, _, { load }) => load.storedByGroup(id),
  }),
  jobTimeoutSeconds: t.int({
    ...nullable('For jobs that name no timeout. Null is no limit.'),
    resolve: (group) => toSeconds(groupSpecOf(group).jobTimeout ?? DEFAULT_JOB_TIMEOUT) || null,
  }),
  sharedVolumeSize: t.float({
    ...nullable('Bytes of the folder at `$SLIPWAY_SHARED`. Null when it has none.'),
    resolve(group) {
      const { sharedVolume } = groupSpecOf(group);
      return sharedVolume && toBytes(sharedVolume.size);
    },
  }),
  activeDeployments: t.int({
    ...doc('How many are not stopped.'),
    resolve: ({ id }, _, { load }) => load.deploymentsInGroup(id),
  }),
  waitingCount: t.int({
    ...doc('How many workloads are in its queue.'),
    resolve: ({ id }, _, { load }) => load.waitingInGroup(id),
  }),
  reservedByMe: t.field({
    type: ResourcesType,
    description: "What the caller's admitted work holds in it now, against `memberQuota`.",
    resolve: ({ id }, _, { load, actor }) => load.reservedByMember(`${id} ${actor.id}`),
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
    resolve: ({ id }, _, { actor }) => can(actor, 'manage', { groupId: id }),
  }),
  manifest: t.field({ type: 'JSON', ...doc('The manifest that would make it.'), resolve: groupManifest }),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
}));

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
