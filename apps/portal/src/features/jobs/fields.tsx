/** The parts of every form that describes a job. */
import { Autocomplete, NumberInput, SimpleGrid, Textarea, TextInput } from '@mantine/core';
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
import { urisOf } from '../models/uris.ts';
import { EnvField, envRules } from '../secrets/env-field.tsx';
import type { JobDraft } from './draft.ts';
import type { Source } from './source.ts';

const UsualTimeout = graphql(
  'query UsualTimeout($project: String!) { project(name: $project) { group { jobTimeoutSeconds } } }',
);

const InputUris = graphql(`
  query InputUris($project: String!) {
    project(name: $project) {
      datasets(first: 50) { nodes { name latestVersion { uri } } }
      models(first: 50) { nodes { name aliases { name } latestVersion { uri } } }
    }
  }
`);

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

function useInputUris(enabled: boolean): { group: string; items: string[] }[] {
  const { project } = useProject();
  const known = useApi(InputUris, { project }, { on: ['DATASET', 'MODEL'], enabled }).data?.project;
  if (!known) return [];
  const datasets = known.datasets.nodes.flatMap(({ name, latestVersion }) =>
    latestVersion ? [`datasets:/${name}/latest`, latestVersion.uri] : [],
  );
  return [
    { group: 'Datasets', items: datasets },
    { group: 'Models', items: known.models.nodes.flatMap(urisOf) },
  ];
}

export function GivenFields({ form }: { form: JobFields }): ReactElement {
  const uris = useInputUris(form.values.inputs.length > 0);
  return (
    <>
      <Rows
        label="Inputs"
        description="Datasets, project files, outputs or models. Input x is at $SLIPWAY_INPUTS/x."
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
            <Autocomplete
              flex={2}
              data={uris}
              aria-label={`URI of input ${index + 1}`}
              placeholder="datasets:/sales/latest or files:///data/train.csv"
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
