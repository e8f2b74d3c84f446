import { canSeeUser } from '@slipway/core/access/policy';
import { changePassword, signIn, signOut } from '@slipway/core/identity/sessions';
import { authenticate } from '@slipway/core/identity/tokens';
import { createUser, getUser, listUsers } from '@slipway/core/identity/users';
import type { User } from '@slipway/db';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { type Fields, implement, mutation, returning, valueType } from '../graphql/define.ts';
import { openTo, withParent } from '../graphql/guard.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { MembershipType, UserRefType, UserType } from '../graphql/refs.ts';

const publicFields: Fields<User> = (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  username: t.exposeString('username', doc('What they sign in with.')),
  displayName: t.exposeString('displayName', nullable('What to call them.')),
});

implement(UserRefType, 'What others may know of a user.', withParent, publicFields);

implement(
  UserType,
  'An account, as its owner and administrators see it.',
  { visible: ({ id }, { actor }) => canSeeUser(actor, id) },
  (t) => ({
    ...publicFields(t),
    email: t.exposeString('email', nullable('Their address.')),
    isAdmin: t.exposeBoolean('isAdmin', doc('Administrators may do everything, in every group.')),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When the account was made.') }),
    memberships: t.field({
      type: [MembershipType],
      description: 'The groups they belong to, by name.',
      resolve: ({ id }, _, { load }) => load.membershipsOfUser(id),
    }),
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
    args: listArgs(t.arg),
    resolve: (_, args, context) => listUsers(context, args),
  }),
}));

mutation('signIn', {
  description: 'Trades a password for a session token. Wrong guesses are rate-limited.',
  access: 'anyone',
  input: (t) => ({ username: t.string(required('In any case.')), password: t.string(required('The password.')) }),
  async resolve(input, context) {
    const session = await signIn(context.services.core, input, context.request.ip);
    context.actor = await authenticate(context.db, session.secret);
    return session;
  },
  payload: (t) => ({
    token: t.exposeString('secret', doc('A bearer token for this API. Endpoints take only API tokens.')),
    expiresAt: t.field({ type: 'DateTime', ...doc('When it ends.'), resolve: ({ token }) => token.expiresAt }),
    user: t.expose('user', { type: UserType, ...doc('Who signed in.') }),
  }),
});

const SignOutPayload = valueType<{ signedOut: boolean }>('SignOutPayload', 'What `signOut` returns.', (t) => ({
  signedOut: t.exposeBoolean('signedOut', doc('False for an API token, which only `revokeToken` ends.')),
}));

builder.mutationField('signOut', (t) =>
  t.field({
    ...openTo('user'),
    type: SignOutPayload,
    description: "Ends the caller's session.",
    resolve: async (_, __, context) => ({ signedOut: await signOut(context) }),
  }),
);

mutation('changePassword', {
  description: "Changes the caller's password and ends their other sessions.",
  access: 'user',
  input: (t) => ({
    currentPassword: t.string(required('The password until now.')),
    newPassword: t.string(required('At least 8 characters.')),
  }),
  resolve: (input, { services, actor, request }) => changePassword(services.core, actor, input, request.ip),
  payload: returning('user', UserType, 'The caller.'),
});

mutation('createUser', {
  description: 'Makes an account. For administrators.',
  access: 'user',
  input: (t) => ({
    username: t.string(required('Lowercase letters, digits and . _ @ + -')),
    password: t.string(required('At least 8 characters.')),
    displayName: t.string(doc('What to call them.')),
    email: t.string(doc('Their address.')),
    isAdmin: t.boolean(doc('False unless given.')),
  }),
  resolve: (input, context) => context.change((change) => createUser(change, withoutNulls(input))),
  payload: returning('user', UserType, 'The new user.'),
});
