import { Select, TextInput } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import { randomId } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { allPages } from '@slipway/client/pages';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField } from '@/ui/form/form.tsx';
import { checkRowName, Rows } from '@/ui/form/rows.tsx';
import { type EnvRow, secretReference } from './env.ts';

const SecretKeys = graphql(`
  query SecretKeys($project: String!, $after: String) {
    project(name: $project) {
      secrets(first: 200, after: $after, sort: { field: NAME, direction: ASC }) {
        nodes { name keys }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

const SharedKeys = graphql(
  'query SharedKeys($project: String!) { sharedSecrets(project: $project) { name type keys } }',
);

const sources = [
  { value: 'text', label: 'Text' },
  { value: 'secret', label: 'Secret' },
];

export const envRules = {
  name: (name: string, { env }: { env: EnvRow[] }): string | null => checkRowName(name, env),
  value: (value: string, { env }: { env: EnvRow[] }, path: string): string | null =>
    env[Number(path.split('.')[1])]?.from === 'secret' && !value ? 'Choose a secret.' : null,
};

function SecretSelect({ label, field }: { label: string; field: object }): ReactElement {
  const { project } = useProject();
  const { data = [] } = useQuery({
    queryKey: ['SecretKeys', project],
    queryFn: () => allPages(async (after) => (await api.request(SecretKeys, { project, after })).project.secrets),
    meta: { on: ['SECRET'] },
  });
  const shared = (useApi(SharedKeys, { project }).data?.sharedSecrets ?? []).filter(
    ({ name, type }) => (type === 'OPAQUE' || type === 'CLOUD') && !data.some((own) => own.name === name),
  );
  const references = [...data, ...shared].flatMap(({ name, keys }) => keys.map((key) => secretReference(name, key)));
  return (
    <Select
      flex={1}
      searchable
      aria-label={label}
      placeholder="Choose a secret"
      data={references}
      nothingFoundMessage="No such secret. Add it under Secrets."
      {...field}
    />
  );
}

type EnvForm = Pick<
  UseFormReturnType<{ env: EnvRow[] }>,
  'values' | 'getInputProps' | 'insertListItem' | 'removeListItem' | 'replaceListItem'
>;

export function EnvField({ form }: { form: EnvForm }): ReactElement {
  return (
    <Rows
      label="Environment variables"
      description="Take passwords and keys from a secret: those are masked in the log."
      noun="variable"
      rows={form.values.env}
      onAdd={() => form.insertListItem('env', { id: randomId(), name: '', from: 'text', value: '' })}
      onRemove={(index) => form.removeListItem('env', index)}
    >
      {(row, index) => (
        <>
          <TextInput
            flex={1}
            aria-label={`Name of variable ${index + 1}`}
            placeholder="NAME"
            {...codeField}
            {...form.getInputProps(`env.${index}.name`)}
          />
          <Select
            w={96}
            aria-label={`Source of variable ${index + 1}`}
            data={sources}
            value={row.from}
            onChange={(from) =>
              form.replaceListItem('env', index, { ...row, from: from === 'secret' ? from : 'text', value: '' })
            }
          />
          {row.from === 'text' ? (
            <TextInput
              flex={1}
              aria-label={`Value of variable ${index + 1}`}
              placeholder="value"
              {...codeField}
              {...form.getInputProps(`env.${index}.value`)}
            />
          ) : (
            <SecretSelect label={`Secret of variable ${index + 1}`} field={form.getInputProps(`env.${index}.value`)} />
          )}
        </>
      )}
    </Rows>
  );
}
