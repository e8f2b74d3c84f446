import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { allPages } from '@slipway/client/pages';
import { badInput } from '@slipway/specs/errors';
import type { SecretType } from '@slipway/specs/secret-types';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { manifestOf } from '@/lib/manifest.ts';
import { cliLine, unless } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { rowField } from '@/ui/form/rows.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import {
  emptyRows,
  SecretTypeField,
  SecretValuesField,
  toSecretData,
  toSecretFlags,
  valueRules,
} from './values-field.tsx';

const SetSecret = graphql(`
  mutation SetSecret($input: SetSecretInput!) { setSecret(input: $input) { secret { name } } }
`);

const SimilarSecrets = graphql(`
  query SimilarSecrets($project: String!, $search: String!, $after: String) {
    project(name: $project) {
      secrets(first: 200, after: $after, search: $search) { nodes { name } pageInfo { hasNextPage endCursor } }
    }
  }
`);

/** Setting a secret replaces its values, which nobody can read back. So a new one must not take a name in use. */
async function refuseTakenName(project: string, search: string): Promise<void> {
  const similar = await allPages(
    async (after) => (await api.request(SimilarSecrets, { project, search, after })).project.secrets,
  );
  if (similar.some(({ name }) => name === search))
    throw badInput('name', 'is taken. Choose another, or replace that secret from the list.');
}

export function SecretDialog({
  secret,
  onClose,
}: {
  secret?: { name: string; type: string; keys: string[] };
  onClose: () => void;
}): ReactElement {
  const { project } = useProject();
  const form = useForm({
    initialValues: {
      name: secret?.name ?? '',
      type: (secret?.type.toLowerCase() ?? 'opaque') as SecretType,
      data: emptyRows(secret?.keys),
    },
    validate: { name: required('Give the secret a name.'), data: valueRules },
  });
  const draft = form.values;
  const name = draft.name.trim();
  async function send(): Promise<void> {
    if (!secret) await refuseTakenName(project, name);
    const data = Object.entries(toSecretData(draft)).map(([key, value]) => ({ key, value }));
    await api.request(SetSecret, {
      input: { project, name, data, type: draft.type.toUpperCase() as Uppercase<SecretType> },
    });
    onClose();
  }
  const submission = useSubmit(form, send, (path) => rowField(path, 'data', draft.data));
  return (
    <DialogForm
      title={secret ? `Replace the values of ${secret.name}` : 'New secret'}
      verb="Save secret"
      onClose={onClose}
      submission={submission}
      command={cliLine('-p', project, 'secret', 'set', name || 'NAME', ...toSecretFlags(draft))}
      manifest={manifestOf(
        'Secret',
        { name, project },
        { type: unless('opaque', draft.type), data: toSecretData(draft, '...') },
      )}
    >
      {!secret && (
        <TextInput label="Name" placeholder="warehouse" data-autofocus {...codeField} {...form.getInputProps('name')} />
      )}
      {!secret && <SecretTypeField form={form} />}
      <SecretValuesField form={form} />
    </DialogForm>
  );
}
