/** The parts of every form that describes a job. */
import { NumberInput, SimpleGrid, Textarea, TextInput } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import { randomId } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { formatTimeout } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, countField } from '@/ui/form/form.tsx';
import { checkRowName, Rows, rowField } from '@/ui/form/rows.tsx';
import { required } from '@/ui/form/use-submit.ts';
import { PrioritySelect, VolumesSelect } from '../admission/fields.tsx';
import { QuotaPreview } from '../admission/quota-preview.tsx';
import { ImageSelect, InstanceTypeSelect } from '../catalog/selects.tsx';
import { EnvField, envRules } from '../secrets/env-field.tsx';
import type { JobDraft } from './draft.ts';
import type { Source } from './source.ts';

const UsualTimeout = graphql(
  'query UsualTimeout($project: String!) { project(name: $project) { group { jobTimeoutSeconds } } }',
);

export type JobFields = Pick<
  UseFormReturnType<JobDraft>,
  | 'values'
  | 'errors'
  | 'getValues'
  | 'getInputProps'
  | 'insertListItem'
  | 'removeListItem'
  | 'replaceListItem'
  | 'setFieldError'
  | 'clearFieldError'
>;

export function jobRules(source: Source | undefined) {
  return {
    from: (from: string) =>
      from === 'folder' && !source ? 'Choose a folder, or "No source" if the command needs none.' : null,
    sourceUri: (uri: string, { from }: JobDraft) =>
      from === 'uri' && !uri.trim() ? 'Name a folder, like files:///code.' : null,
    run: required('Enter the command to run, like python train.py.'),
    env: envRules,
    inputs: {
      name: (name: string, { inputs }: JobDraft) => checkRowName(name, inputs),
      value: required('Enter a URI.'),
    },
  };
}

/** The API has one path for an input's name and its URI. If the name is fine, it means the URI. */
export function inputField(path: string, { inputs }: JobDraft): string | undefined {
  const field = rowField(path, 'inputs', inputs);
  return /^inputs\.[A-Za-z0-9][\w.-]*$/.test(path) ? field?.replace(/name$/, 'value') : field;
}

export function CommandField({ form }: { form: JobFields }): ReactElement {
  return (
    <Textarea
      label="Command"
      autosize
      maxRows={12}
      placeholder="python train.py"
      description="A shell line. What it writes to $SLIPWAY_OUTPUTS is kept."
      {...codeField}
      {...form.getInputProps('run')}
    />
  );
}

export function LimitFields({ form }: { form: JobFields }): ReactElement {
  const usualTimeout = useApi(UsualTimeout, { project: useProject().project }).data?.project.group.jobTimeoutSeconds;
  return (
    <>
      <TextInput
        label="Timeout"
        placeholder={usualTimeout === undefined ? undefined : formatTimeout(usualTimeout ?? 0)}
        description="Like 90s or 1h30m. 0 is no limit."
        autoComplete="off"
        {...form.getInputProps('timeout')}
      />
      <NumberInput
        label="Retries"
        placeholder="0"
        description="After it fails."
        {...countField}
        {...form.getInputProps('retries')}
      />
    </>
  );
}

export function PlaceFields({ form }: { form: JobFields }): ReactElement {
  return (
    <>
      <SimpleGrid cols={{ base: 1, xs: 2 }}>
        <ImageSelect {...form.getInputProps('image')} />
        <InstanceTypeSelect {...form.getInputProps('instanceType')} />
        <PrioritySelect {...form.getInputProps('priority')} />
      </SimpleGrid>
      <QuotaPreview instanceType={form.values.instanceType} />
    </>
  );
}

export function GivenFields({ form }: { form: JobFields }): ReactElement {
  return (
    <>
      <Rows
        label="Inputs"
        description="Project files, outputs or models. Input x is at $SLIPWAY_INPUTS/x."
        noun="input"
        rows={form.values.inputs}
        onAdd={() => form.insertListItem('inputs', { id: randomId(), name: '', value: '' })}
        onRemove={(index) => form.removeListItem('inputs', index)}
      >
        {(_, index) => (
          <>
            <TextInput
              flex={1}
              aria-label={`Name of input ${index + 1}`}
              placeholder="data"
              {...codeField}
              {...form.getInputProps(`inputs.${index}.name`)}
            />
            <TextInput
              flex={2}
              aria-label={`URI of input ${index + 1}`}
              placeholder="files:///data/train.csv"
              {...codeField}
              {...form.getInputProps(`inputs.${index}.value`)}
            />
          </>
        )}
      </Rows>
      <VolumesSelect {...form.getInputProps('volumes')} />
      <EnvField form={form} />
    </>
  );
}
