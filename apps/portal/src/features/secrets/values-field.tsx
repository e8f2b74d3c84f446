import { Select, Textarea, TextInput } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import { randomId } from '@mantine/hooks';
import { DEFAULT_SECRET_KEY } from '@slipway/specs/defaults';
import { type SecretType, secretShapes } from '@slipway/specs/secret-types';
import type { ReactElement } from 'react';
import { flag, unless } from '@/lib/shell.ts';
import { codeField } from '@/ui/form/form.tsx';
import { checkRowName, Rows } from '@/ui/form/rows.tsx';
import { required } from '@/ui/form/use-submit.ts';

export type SecretDraft = { type: SecretType; data: { id: string; name: string; value: string }[] };

export const secretTypeNames: Record<SecretType, string> = {
  opaque: 'Opaque',
  registry: 'Container registry',
  git: 'Git',
  cloud: 'Cloud storage',
  smtp: 'Mail server',
};

export const emptyRows = (keys: string[] = [DEFAULT_SECRET_KEY]): SecretDraft['data'] =>
  keys.map((name) => ({ id: name, name, value: '' }));

export const valueRules = {
  name: (name: string, { data }: SecretDraft): string | null => checkRowName(name, data),
  value: required('Enter a value.'),
};

export function toSecretFlags({ type, data }: SecretDraft): string[] {
  const isAsked = data.length === 1 && data[0]?.name.trim() === DEFAULT_SECRET_KEY;
  return [
    ...flag('type', unless('opaque', type)),
    ...(isAsked ? [] : data.flatMap(({ name }) => ['--from-file', `${name.trim()}=FILE`])),
  ];
}

export function toSecretData({ data }: SecretDraft, shown?: string): Record<string, string> {
  return Object.fromEntries(data.map(({ name, value }) => [name.trim(), shown ?? value]));
}

type SecretForm = Pick<
  UseFormReturnType<SecretDraft>,
  'values' | 'getInputProps' | 'insertListItem' | 'removeListItem'
> & {
  setValues: (values: SecretDraft) => void;
};

export function SecretTypeField({ form }: { form: SecretForm }): ReactElement {
  const { needs } = secretShapes[form.values.type];
  return (
    <Select
      label="Type"
      description={needs.length > 1 && `It needs ${needs.map((keys) => keys.join(' and ')).join(', or ')}.`}
      data={Object.entries(secretTypeNames).map(([value, label]) => ({ value, label }))}
      value={form.values.type}
      onChange={(type) =>
        form.setValues({ type: type as SecretType, data: emptyRows(secretShapes[type as SecretType].needs[0]) })
      }
    />
  );
}

export function SecretValuesField({ form }: { form: SecretForm }): ReactElement {
  return (
    <Rows
      label="Values"
      description="Encrypted at rest, and never shown again."
      noun="key"
      rows={form.values.data}
      onAdd={() => form.insertListItem('data', { id: randomId(), name: '', value: '' })}
      onRemove={(index) => form.removeListItem('data', index)}
    >
      {(_, index) => (
        <>
          <TextInput
            w={150}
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
  );
}
