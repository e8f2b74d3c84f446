import { deleteSecret, listSecrets, setSecret } from '@slipway/core/secrets/secrets';
import type { Secret } from '@slipway/db';
import type { SecretSpec } from '@slipway/specs';
import { builder, doc, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation, returning } from '../graphql/define.ts';
import { toProject } from '../graphql/guard.ts';
import { toRecord } from '../graphql/inputs.ts';
import { ProjectType } from '../graphql/refs.ts';

export const SecretKind = builder.enumType('SecretType', {
  description: 'What a secret is for, which decides the keys that it must have.',
  values: {
    OPAQUE: { value: 'opaque', ...doc('Any keys.') },
    REGISTRY: { value: 'registry', ...doc('server, username and password.') },
    GIT: { value: 'git', ...doc('username and password, or sshKey and knownHosts.') },
    CLOUD: { value: 'cloud', ...doc('accessKeyId and secretAccessKey, or serviceAccountJson, or connectionString.') },
    SMTP: { value: 'smtp', ...doc('username and password.') },
  } as const,
});

const SecretType = implement(
  builder.objectRef<Secret>('Secret'),
  'Values that workloads may use and the API never returns. Encrypted at rest.',
  toProject,
  (t) => ({
    name: t.exposeString('name', doc('Unique in its project.')),
    type: t.field({ type: SecretKind, ...doc('What it is for.'), resolve: ({ type }) => type as SecretSpec['type'] }),
    keys: t.exposeStringList('keys', doc('The names of its values.')),
    version: t.exposeInt('version', doc('From 1; it rises whenever a value changes.')),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
    updatedAt: t.expose('updatedAt', { type: 'DateTime', ...doc('When a value last changed.') }),
  }),
);

const SecretConnection = connectionOf(SecretType);

builder.objectField(ProjectType, 'secrets', (t) =>
  t.field({
    type: SecretConnection,
    description: 'Its secrets, without their values.',
    args: listArgs(t.arg),
    resolve: (project, args, context) => listSecrets(context, project, args),
  }),
);

const SecretEntryInput = builder.inputType('SecretEntryInput', {
  description: 'One value of a secret.',
  fields: (t) => ({
    key: t.string(required('Its name. A secret with one value usually calls it `value`.')),
    value: t.string(required('The text to keep.')),
  }),
});

mutation('setSecret', {
  description: 'Makes a secret, or replaces all of its values. Running workloads keep the ones they started with.',
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    name: t.string(required("The secret's name.")),
    type: t.field({ type: SecretKind, ...doc('OPAQUE unless given.') }),
    data: t.field({ type: [SecretEntryInput], ...required('Its values.') }),
  }),
  resolve({ project, name, type, data: entries }, context) {
    const data = toRecord('data', entries, ({ key, value }) => [key, value]);
    return context.change((change) => setSecret(change, project, { name, type: type ?? undefined, data }));
  },
  payload: returning('secret', SecretType, 'The secret.'),
});

mutation('deleteSecret', {
  description: 'Deletes a secret that no live workload uses.',
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    name: t.string(required("The secret's name.")),
  }),
  resolve: ({ project, name }, context) =>
    context.change((change) => deleteSecret(change, project, name)).then(() => name),
  payload: deleted('name'),
});
