import type { TokenScope } from '@slipway/core/access/actor';
import { canSeeUser } from '@slipway/core/access/policy';
import { createToken, listTokens, revokeToken } from '@slipway/core/identity/tokens';
import type { Token } from '@slipway/db';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { withoutNulls } from '../graphql/inputs.ts';

const Scope = builder.enumType('TokenScope', {
  description: 'Something that a token can be limited to. It never allows more than its owner may do.',
  values: {
    READ: { value: 'read', ...doc('Reading.') },
    WRITE: {
      value: 'write',
      ...doc('Reading, and changing what projects hold. Not members, accounts or the catalogue.'),
    },
    PREDICT: { value: 'predict', ...doc('Calling endpoints, and nothing else.') },
  } as const,
});

const SERVICE_ACCOUNT = 'The username of a service account of a group that the caller manages, in place of the caller.';

const ApiToken = implement(
  builder.objectRef<Token>('ApiToken'),
  'A credential for programs, which acts as its owner. Only its hash is kept.',
  { visible: async ({ userId }, { actor, load }) => canSeeUser(actor, await load.user(userId)) },
  (t) => ({
    id: t.exposeID('id', doc('For revoking it.')),
    name: t.exposeString('name', doc('What it is for.')),
    hint: t.exposeString('hint', doc('Its last characters.')),
    scopes: t.field({
      type: [Scope],
      ...nullable('What it is limited to. Null when it may do all that its owner may.'),
      resolve: ({ scopes }) => (scopes.length > 0 ? (scopes as TokenScope[]) : null),
    }),
    project: t.string({
      ...nullable('The name of the one project that it is for.'),
      resolve: async ({ projectId }, _, { load }) => projectId && (await load.project(projectId)).name,
    }),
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
    args: { ...listArgs(t.arg), serviceAccount: t.arg.string(doc(SERVICE_ACCOUNT)) },
    resolve: (_, args, context) => listTokens(context, args),
  }),
);

mutation('createToken', {
  description: 'Makes an API token for the caller.',
  access: 'user',
  input: (t) => ({
    name: t.string(required('What it is for.')),
    expiresInDays: t.int(doc('From 1 to 3650; 90 unless given.')),
    scopes: t.field({ type: [Scope], ...doc('What to limit it to. With a project and without this, all three.') }),
    project: t.string(doc('The one project to limit it to.')),
    serviceAccount: t.string(doc(SERVICE_ACCOUNT)),
  }),
  resolve: (input, context) => context.change((change) => createToken(change, withoutNulls(input))),
  payload: (t) => ({
    token: t.expose('token', { type: ApiToken, ...doc('The new token.') }),
    secret: t.exposeString('secret', doc('The token itself. It is never shown again.')),
  }),
});

mutation('revokeToken', {
  description: "Ends an API token, on this API and on endpoints: the caller's own, or one of an account they manage.",
  access: 'user',
  input: (t) => ({ id: t.id(required("The token's id.")) }),
  resolve: ({ id }, context) => context.change((change) => revokeToken(change, id)).then(() => id),
  payload: deleted('id'),
});
