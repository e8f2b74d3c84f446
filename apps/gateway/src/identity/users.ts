import { can, canSeeUser, oversees } from '@slipway/core/access/policy';
import { createServiceAccount } from '@slipway/core/identity/service-accounts';
import { createUser, deleteUser, getUser, listUsers, updateUser } from '@slipway/core/identity/users';
import type { User } from '@slipway/db';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, type Fields, implement, mutation, returning } from '../graphql/define.ts';
import { openTo, withParent } from '../graphql/guard.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { GroupType, MembershipType, UserRefType, UserType } from '../graphql/refs.ts';
import { GroupRole } from '../groups/schema.ts';

const publicFields: Fields<User> = (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  username: t.exposeString('username', doc('What they sign in with.')),
  displayName: t.exposeString('displayName', nullable('What to call them.')),
  isServiceAccount: t.boolean({
    ...doc('Whether it is for programs.'),
    resolve: ({ servesGroupId }) => servesGroupId !== null,
  }),
  isDisabled: t.boolean({
    ...doc('Whether its sign-ins and tokens are refused.'),
    resolve: ({ disabledAt }) => disabledAt !== null,
  }),
});

implement(UserRefType, 'What others may know of a user.', withParent, publicFields);

implement(
  UserType,
  'An account, as its owner and administrators see it.',
  { visible: (user, { actor }) => canSeeUser(actor, user) },
  (t) => ({
    ...publicFields(t),
    email: t.exposeString('email', nullable('Their address.')),
    isAdmin: t.exposeBoolean('isAdmin', doc('Administrators may do everything, in every group.')),
    hasPassword: t.boolean({
      ...doc('Whether they can sign in with one.'),
      resolve: ({ passwordHash }) => passwordHash !== null,
    }),
    usesSso: t.boolean({
      ...doc('Whether they have come through single sign-on.'),
      resolve: ({ ssoIdentity }) => ssoIdentity !== null,
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When the account was made.') }),
    memberships: t.field({
      type: [MembershipType],
      description: 'The groups they belong to, by name.',
      resolve: async ({ id }, _, { load, actor }) =>
        (await load.membershipsOfUser(id)).filter((row) => can(actor, 'read', row)),
    }),
  }),
);

builder.objectField(GroupType, 'serviceAccounts', (t) =>
  t.field({
    type: [UserType],
    description: 'Its accounts for programs, by username. Empty to those who do not manage the group.',
    resolve: ({ id }, _, { load, actor }) => (oversees(actor, id) ? load.serviceAccounts(id) : []),
  }),
);

const UserConnection = connectionOf(UserType);

builder.queryFields((t) => ({
  me: t.field({
    ...openTo('user'),
    type: UserType,
    description: 'The caller.',
    resolve: (_, __, { load, actor }) => load.user(actor.id),
  }),
  user: t.field({
    ...openTo('user'),
    type: UserType,
    description: 'One user. Only administrators may ask for others.',
    args: { username: t.arg.string(required('Their username.')) },
    resolve: (_, { username }, context) => getUser(context, username),
  }),
  users: t.field({
    ...openTo('user'),
    type: UserConnection,
    description: 'Every user. For administrators.',
    args: { ...listArgs(t.arg), disabled: t.arg.boolean(doc('Only the disabled, or only the others.')) },
    resolve: (_, args, context) => listUsers(context, args),
  }),
}));

mutation('createUser', {
  description: 'Makes an account. For administrators.',
  access: 'user',
  input: (t) => ({
    username: t.string(required('Lowercase letters, digits and . _ @ + -')),
    password: t.string(doc('At least 8 characters. Without one they need `createPasswordReset` or single sign-on.')),
    displayName: t.string(doc('What to call them.')),
    email: t.string(doc('Their address.')),
    isAdmin: t.boolean(doc('False unless given.')),
  }),
  resolve: (input, context) => context.change((change) => createUser(change, withoutNulls(input))),
  payload: returning('user', UserType, 'The new user.'),
});

mutation('updateUser', {
  description:
    "Changes what is given and keeps the rest. For administrators, and for a service account its group's admins.",
  access: 'user',
  input: (t) => ({
    username: t.string(required('Whose account.')),
    displayName: t.string(doc('An empty text removes it.')),
    email: t.string(doc('An empty text removes it.')),
    isAdmin: t.boolean(doc('The last administrator stays one.')),
    disabled: t.boolean(
      doc('True ends their sign-ins and refuses their tokens, on endpoints too. Their work keeps running.'),
    ),
  }),
  resolve: ({ username, ...changes }, context) =>
    context.change((change) => updateUser(change, username, withoutNulls(changes))),
  payload: returning('user', UserType, 'The user.'),
});

mutation('deleteUser', {
  description: 'Deletes an account that no job, deployment or model version names. Any other can be disabled.',
  access: 'user',
  input: (t) => ({ username: t.string(required('Whose account.')) }),
  resolve: ({ username }, context) => context.change((change) => deleteUser(change, username)).then(() => username),
  payload: deleted('name'),
});

mutation('createServiceAccount', {
  description: "Makes an account for programs, called `<name>@<group>.service`. For the group's admins.",
  access: 'user',
  input: (t) => ({
    group: t.string(required("The group's name.")),
    name: t.string(required('Lowercase letters, digits and hyphens.')),
    role: t.field({ type: GroupRole, ...doc('MEMBER unless given, or VIEWER.') }),
    description: t.string(doc('What it is for.')),
  }),
  resolve: (input, context) => context.change((change) => createServiceAccount(change, withoutNulls(input))),
  payload: returning('user', UserType, 'The account. Give it a token with `createToken`.'),
});
