import { Autocomplete, Combobox, Select, Textarea, TextInput } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { codeField } from '@/ui/form/form.tsx';
import type { Parameter } from './draft.ts';

const hints: Record<string, string> = {
  integer: 'A whole number',
  number: 'A number, like 0.5',
  list: 'A list in JSON, like [1, 2]',
  object: 'A mapping in JSON, like {"depth": 3}',
  uri: 'A URI, like files:///data',
};

interface ParamFieldProps {
  parameter: Parameter;
  value: string;
  /** What it is if left empty. */
  usual: string | undefined;
  error: ReactNode;
  /** An expression may be typed in place of one of its choices. */
  takesExpressions?: boolean;
  onChange: (text: string) => void;
}

/** Each gives text, which the API reads as the parameter's type, as it does that of a flag. */
export function ParamField({
  parameter,
  value,
  usual,
  error,
  takesExpressions,
  onChange,
}: ParamFieldProps): ReactElement {
  const { name, type, description } = parameter;
  const choices = type === 'boolean' ? [true, false] : parameter.choices;
  const common = { label: name, error, 'aria-required': usual === undefined };
  const words = (hint?: string): string =>
    [description, hint, usual === undefined && 'Required'].filter(Boolean).join(' · ');
  if (choices) {
    const data = [...new Set(choices.map(String))];
    if (takesExpressions) {
      const field = { ...common, value, data, onChange, placeholder: usual, description: words() };
      return (
        <Autocomplete
          {...field}
          filter={({ options }) => options}
          rightSection={<Combobox.Chevron />}
          rightSectionPointerEvents="none"
        />
      );
    }
    return (
      <Select
        {...common}
        description={words()}
        data={data}
        searchable={data.length > 10}
        value={data.includes(value) ? value : null}
        onChange={(choice) => onChange(choice ?? '')}
      />
    );
  }
  const typed = {
    ...common,
    value,
    description: words(hints[type]),
    onChange: (event: { currentTarget: { value: string } }) => onChange(event.currentTarget.value),
    ...(type !== 'string' && { ...codeField, placeholder: usual }),
  };
  return ['string', 'list', 'object'].includes(type) ? (
    <Textarea autosize maxRows={10} {...typed} />
  ) : (
    <TextInput {...typed} />
  );
}
