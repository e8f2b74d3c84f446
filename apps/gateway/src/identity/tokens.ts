import { createToken, listTokens, revokeToken } from '@slipway/core/identity/tokens';
import type { Token } from '@slipway/db';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { withoutNulls } from '../graphql/inputs.ts';

const ApiToken = implement(
  builder.objectRef<Token>('ApiToken'),
  'A credential for programs, which acts as its owner. Only its hash is kept.',
  { visible: ({ userId }, { actor }) => userId === actor.id },
  (t) => ({
    id: t.exposeID('id', doc('For revoking it.')),
    name: t.exposeString('name', doc('What it is for.')),
    hint: t.exposeString('hint', doc('Its last characters.')),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
    expiresAt: t.expose('expiresAt', { type: 'DateTime', ...doc('When it stops working.') }),
    lastUsedAt: t.expose('lastUsedAt', { type: 'DateTime', ...nullable('Its last use on this API, to the minute.') }),
  }),
);

const ApiTokenConnection = connectionOf(ApiToken);

builder.queryField('tokens', (t) =>
  t.field({
    ...openTo('user'),
    type: ApiTokenConnection,
    description: "The caller's API tokens.",
    args: listArgs(t.arg),
    resolve: (_, args, context) => listTokens(context, args),
  }),
);

mutation('createToken', {
  description: 'Makes an API token for the caller.',
  access: 'user',
  input: (t) => ({
    name: t.string(required('What it is for.')),
    expiresInDays: t.int(doc('From 1 to 3650; 90 unless given.')),
  }),
  resolve: (input, context) => context.change((change) => createToken(change, withoutNulls(input))),
  payload: (t) => ({
    token: t.expose('token', { type: ApiToken, ...doc('The new token.') }),
    secret: t.exposeString('secret', doc('The token itself. It is never shown again.')),
  }),
});

mutation('revokeToken', {
  description: "Ends one of the caller's API tokens, on this API and on endpoints.",
  access: 'user',
  input: (t) => ({ id: t.id(required("The token's id.")) }),
  resolve: ({ id }, context) => context.change((change) => revokeToken(change, id)).then(() => id),
  payload: deleted('id'),
});
