import type { CatalogEntry } from '@slipway/core/catalog/entries';
import { type Encryption, reencryptSecrets, surveyEncryption } from '@slipway/core/secrets/rotation';
import { deleteSharedSecret } from '@slipway/core/secrets/shared';
import type { SharedSecret } from '@slipway/db';
import { catalogKind, ownerField } from '../catalog/kind.ts';
import { builder, doc } from '../graphql/builder.ts';
import { implement, valueType } from '../graphql/define.ts';
import { openTo, toAdministrators } from '../graphql/guard.ts';
import { SecretKind } from './schema.ts';

type Row = CatalogEntry<'SharedSecret'> & Pick<SharedSecret, 'keys' | 'version'>;

catalogKind<'SharedSecret', Row>('SharedSecret', {
  description: 'A secret of the catalogue. Its values are never returned, so its manifest has no `data`.',
  list: 'sharedSecrets',
  remove: deleteSharedSecret,
  fields: (t) => ({
    ...ownerField<Row>()(t),
    type: t.field({
      type: SecretKind,
      ...doc('Only OPAQUE and CLOUD ones can go into `env`.'),
      resolve: ({ spec }) => spec.type,
    }),
    keys: t.exposeStringList('keys', doc('The names of its values.')),
    version: t.exposeInt('version', doc('From 1; it rises whenever a value changes.')),
  }),
});

const EncryptionType = implement(
  builder.objectRef<Encryption>('Encryption'),
  'Which keys the secrets are under.',
  toAdministrators,
  (t) => ({
    current: t.exposeInt('current', doc('How many are under the first key of SLIPWAY_ENCRYPTION_KEYS.')),
    outdated: t.exposeInt('outdated', doc('How many still need an older key.')),
    unreadable: t.exposeStringList(
      'unreadable',
      doc('Those that no key opens, as `<project>/<name>` or a shared name.'),
    ),
  }),
);

builder.queryField('encryption', (t) =>
  t.field({
    ...openTo('user'),
    type: EncryptionType,
    description: 'How far a rotation of the key has come. For administrators.',
    resolve: (_, __, context) => surveyEncryption(context, context.services.keys),
  }),
);

const Reencrypted = valueType<number>('ReencryptSecretsPayload', 'What `reencryptSecrets` returns.', (t) => ({
  changed: t.int({ ...doc('How many were under an older key.'), resolve: (count) => count }),
  encryption: t.field({
    type: EncryptionType,
    description: 'How things stand now.',
    resolve: (_, __, context) => surveyEncryption(context, context.services.keys),
  }),
}));

builder.mutationField('reencryptSecrets', (t) =>
  t.field({
    ...openTo('user'),
    type: Reencrypted,
    description: 'Encrypts every secret with the current key. For administrators.',
    resolve: (_, __, context) => context.change(reencryptSecrets),
  }),
);
