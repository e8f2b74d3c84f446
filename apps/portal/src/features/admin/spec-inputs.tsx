import { Divider, Grid, Select, Textarea, TextInput } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import { Fragment, type ReactElement } from 'react';
import { codeField } from '@/ui/form/form.tsx';
import { applies, type SpecField } from './spec-fields.ts';

interface SpecInputsProps {
  fields: SpecField[];
  form: Pick<UseFormReturnType<{ texts: string[] }>, 'values' | 'getInputProps'>;
  isNew?: boolean;
}

export function SpecInputs({ fields, form, isNew }: SpecInputsProps): ReactElement {
  return (
    <Grid>
      {fields.map((field, index) => {
        if (!applies(field, fields, form.values.texts)) return null;
        const { path, type, choices, span, section, fixed, label, placeholder, description } = field;
        const props = {
          label,
          placeholder,
          description,
          disabled: fixed && !isNew,
          ...form.getInputProps(`texts.${index}`),
        };
        let input = <TextInput autoComplete="off" {...props} />;
        if (choices)
          input = <Select data={Object.entries(choices).map(([value, text]) => ({ value, label: text }))} {...props} />;
        if (type === 'lines' || type === 'pairs')
          input = <Textarea autosize minRows={3} maxRows={10} {...codeField} {...props} />;
        return (
          <Fragment key={path}>
            {section && (
              <Grid.Col span={12} mt={4}>
                <Divider label={section} labelPosition="left" color="var(--line)" />
              </Grid.Col>
            )}
            <Grid.Col span={span ?? (type === 'amount' ? 4 : 12)}>{input}</Grid.Col>
          </Fragment>
        );
      })}
    </Grid>
  );
}
