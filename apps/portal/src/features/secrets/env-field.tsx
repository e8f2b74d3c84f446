import { Select, TextInput } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import { randomId } from '@mantine/hooks';
import type { ReactElement } from 'react';
import { codeField } from '@/ui/form/form.tsx';
import { checkRowName, Rows } from '@/ui/form/rows.tsx';
import type { EnvRow } from './env.ts';
import { SecretSelect } from './select.tsx';

const sources = [
  { value: 'text', label: 'Text' },
  { value: 'secret', label: 'Secret' },
];

/** For the rows at any path of a form. */
function rowsAt(values: object, path: string): EnvRow[] {
  const keys = path.split('.').slice(0, -2);
  return keys.reduce<unknown>((inner, key) => (inner as Record<string, unknown>)[key], values) as EnvRow[];
}

export const envRules = {
  name: (name: string, values: object, path: string): string | null => checkRowName(name, rowsAt(values, path)),
  value: (value: string, values: object, path: string): string | null =>
    rowsAt(values, path)[Number(path.split('.').at(-2))]?.from === 'secret' && !value ? 'Choose a secret.' : null,
};

type EnvForm = Pick<
  UseFormReturnType<{ env: EnvRow[] }>,
  'values' | 'getInputProps' | 'insertListItem' | 'removeListItem' | 'replaceListItem'
>;

interface EnvFieldProps {
  form: EnvForm;
  label?: string;
  /** Where the form holds the rows, if not at `env`. */
  path?: string;
  rows?: EnvRow[];
}

export function EnvField({
  form,
  label = 'Environment variables',
  path = 'env',
  rows = form.values.env,
}: EnvFieldProps): ReactElement {
  return (
    <Rows
      label={label}
      description="Take passwords and keys from a secret: those are masked in the log."
      noun="variable"
      rows={rows}
      onAdd={() => form.insertListItem(path, { id: randomId(), name: '', from: 'text', value: '' })}
      onRemove={(index) => form.removeListItem(path, index)}
    >
      {(row, index) => (
        <>
          <TextInput
            flex={1}
            aria-label={`Name of variable ${index + 1}`}
            placeholder="NAME"
            {...codeField}
            {...form.getInputProps(`${path}.${index}.name`)}
          />
          <Select
            w={96}
            aria-label={`Source of variable ${index + 1}`}
            data={sources}
            value={row.from}
            onChange={(from) =>
              form.replaceListItem(path, index, { ...row, from: from === 'secret' ? from : 'text', value: '' })
            }
          />
          {row.from === 'text' ? (
            <TextInput
              flex={1}
              aria-label={`Value of variable ${index + 1}`}
              placeholder="value"
              {...codeField}
              {...form.getInputProps(`${path}.${index}.value`)}
            />
          ) : (
            <SecretSelect
              aria-label={`Secret of variable ${index + 1}`}
              {...form.getInputProps(`${path}.${index}.value`)}
            />
          )}
        </>
      )}
    </Rows>
  );
}
