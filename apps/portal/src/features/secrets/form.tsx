import { Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { randomId } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { allPages } from '@slipway/client/pages';
import { DEFAULT_SECRET_KEY } from '@slipway/specs/defaults';
import { badInput } from '@slipway/specs/errors';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { manifestOf } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { checkRowName, Rows, rowField } from '@/ui/form/rows.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';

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
  secret?: { name: string; keys: string[] };
  onClose: () => void;
}): ReactElement {
  const { project } = useProject();
  const form = useForm({
    initialValues: {
      name: secret?.name ?? '',
      data: (secret?.keys ?? [DEFAULT_SECRET_KEY]).map((name) => ({ id: name, name, value: '' })),
    },
    validate: {
      name: required('Give the secret a name.'),
      data: { name: (name, { data }) => checkRowName(name, data), value: required('Enter a value.') },
    },
  });
  const name = form.values.name.trim();
  const rows = form.values.data;
  const data = rows.map((row) => ({ key: row.name.trim(), value: row.value }));
  async function send(): Promise<void> {
    if (!secret) await refuseTakenName(project, name);
    await api.request(SetSecret, { input: { project, name, data } });
    onClose();
  }
  const submission = useSubmit(form, send, (path) => rowField(path, 'data', rows));
  const asked = data.length === 1 && data[0]?.key === DEFAULT_SECRET_KEY;
  return (
    <DialogForm
      title={secret ? `Replace the values of ${secret.name}` : 'New secret'}
      verb="Save secret"
      onClose={onClose}
      submission={submission}
      command={cliLine(
        '-p',
        project,
        'secret',
        'set',
        name || 'NAME',
        ...(asked ? [] : data.flatMap(({ key }) => ['--from-file', `${key}=FILE`])),
      )}
      manifest={manifestOf(
        'Secret',
        { name, project },
        { data: Object.fromEntries(data.map(({ key }) => [key, '...'])) },
      )}
    >
      {!secret && (
        <TextInput label="Name" placeholder="warehouse" data-autofocus {...codeField} {...form.getInputProps('name')} />
      )}
      <Rows
        label="Values"
        description="Encrypted at rest, and never shown again."
        noun="key"
        rows={rows}
        onAdd={() => form.insertListItem('data', { id: randomId(), name: '', value: '' })}
        onRemove={(index) => form.removeListItem('data', index)}
      >
        {(_, index) => (
          <>
            <TextInput
              w={140}
              aria-label={`Key ${index + 1}`}
              {...codeField}
              {...form.getInputProps(`data.${index}.name`)}
            />
            <Textarea
              flex={1}
              autosize
              maxRows={6}
              aria-label={`Value ${index + 1}`}
              placeholder="The text to keep"
              {...codeField}
              {...form.getInputProps(`data.${index}.value`)}
            />
          </>
        )}
      </Rows>
    </DialogForm>
  );
}
