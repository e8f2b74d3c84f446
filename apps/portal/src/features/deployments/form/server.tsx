import { SimpleGrid, Textarea } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import type { ReactElement } from 'react';
import { codeField, FormSection } from '@/ui/form/form.tsx';
import { VolumesSelect } from '../../admission/fields.tsx';
import { EnvField } from '../../secrets/env-field.tsx';
import type { DeploymentDraft } from './draft.ts';
import { Setting, SettingChoice } from './fields.tsx';
import { AUTOMATIC } from './settings.ts';

const rowWise = {
  [AUTOMATIC]: { label: 'As the runtime says', meaning: 'Only independent rows are batched.' },
  true: { label: 'Yes', meaning: "A row's answer depends on that row alone." },
  false: { label: 'No', meaning: 'Requests are never joined.' },
};

export function ServerSection({ form }: { form: UseFormReturnType<DeploymentDraft> }): ReactElement {
  const { hosting, container } = form.values;
  return (
    <FormSection title="Server">
      <SimpleGrid cols={{ base: 1, xs: 2 }}>
        <Setting form={form} name="max-batch-size" label="Batch size" placeholder="64">
          Most rows in one call of the model.
        </Setting>
        <Setting form={form} name="max-batch-wait-ms" label="Batch wait (ms)" placeholder="0">
          How long a request waits for others.
        </Setting>
        <SettingChoice form={form} name="row-wise" label="Rows are independent" of={rowWise} />
        <Setting form={form} name="ready-timeout" label="Ready timeout" placeholder="10m">
          How long the model may take to load.
        </Setting>
      </SimpleGrid>
      {hosting !== 'hosted' && (
        <>
          {!container && (
            <Textarea
              label="Python requirements"
              description="One on each line, in place of those in the model's files."
              autosize
              {...codeField}
              {...form.getInputProps('requirements')}
            />
          )}
          <VolumesSelect {...form.getInputProps('volumes')} />
          <EnvField form={form} />
        </>
      )}
    </FormSection>
  );
}
