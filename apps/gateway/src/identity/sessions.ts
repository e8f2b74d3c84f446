import { changePassword, signIn, signOut } from '@slipway/core/identity/sessions';
import { authenticate } from '@slipway/core/identity/tokens';
import { builder, doc, required } from '../graphql/builder.ts';
import { mutation, returning, valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { UserType } from '../graphql/refs.ts';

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
