import { Autocomplete, Checkbox, NumberInput, SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { useRouter } from 'next/navigation';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, FormSection, PageForm } from '@/ui/form/form.tsx';
import { rowField } from '@/ui/form/rows.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { PrioritySelect, VolumesSelect } from '../admission/fields.tsx';
import { QuotaPreview } from '../admission/quota-preview.tsx';
import { InstanceTypeSelect, RuntimeSelect } from '../catalog/selects.tsx';
import { urisOf } from '../models/uris.ts';
import { EnvField, envRules } from '../secrets/env-field.tsx';
import {
  type DeploymentDraft,
  deployCommand,
  deploymentManifest,
  deploymentSpec,
  follows,
  namesAlias,
} from './draft.ts';

const Create = graphql(`
  mutation CreateDeployment($input: CreateDeploymentInput!) { createDeployment(input: $input) { deployment { id } } }
`);
const Update = graphql(`
  mutation UpdateDeployment($input: UpdateDeploymentInput!) { updateDeployment(input: $input) { deployment { id } } }
`);
const ModelUris = graphql(`
  query ModelUris($project: String!) {
    project(name: $project) { models(first: 50) { nodes { name aliases { name } latestVersion { uri } } } }
  }
`);

const fieldAt = new Map([
  ['replicas.min', 'replicas'],
  ['batching.maxSize', 'maxSize'],
  ['batching.maxWaitMs', 'maxWaitMs'],
]);
const countField = { allowDecimal: false, allowNegative: false, hideControls: true };

export function DeploymentForm({
  initial,
  editing = false,
}: {
  initial: DeploymentDraft;
  editing?: boolean;
}): ReactElement {
  const { project, routes, readOnly } = useProject();
  const router = useRouter();
  const form = useForm<DeploymentDraft>({
    initialValues: initial,
    validate: { name: required('Give the deployment a name.'), modelUri: required('Choose a model.'), env: envRules },
  });
  const draft = form.values;
  async function send(): Promise<void> {
    const input = { project, name: draft.name.trim(), spec: deploymentSpec(draft) };
    await (editing ? api.request(Update, { input }) : api.request(Create, { input }));
    router.push(routes.deployment(input.name));
  }
  const submission = useSubmit(form, send, (path) => fieldAt.get(path) ?? rowField(path, 'env', draft.env));
  const uris = useApi(ModelUris, { project }, { on: ['MODEL'] }).data?.project.models.nodes.flatMap(urisOf);
  return (
    <PageForm
      submission={submission}
      verb={editing ? 'Save and roll out' : 'Deploy'}
      cancel={editing ? routes.deployment(initial.name) : routes.deployments}
      blocked={readOnly}
      command={deployCommand(project, draft, editing ? initial : undefined)}
      manifest={deploymentManifest(project, draft)}
    >
      <FormSection title="What to serve">
        {!editing && (
          <TextInput
            label="Name"
            placeholder="digits"
            description="It becomes part of the endpoint's address."
            autoComplete="off"
            {...form.getInputProps('name')}
          />
        )}
        <Autocomplete
          label="Model"
          placeholder="models:/<name>@<alias>"
          description="A registered model, a job's output (jobs:/…) or project files (files:///…)."
          data={uris}
          {...codeField}
          {...form.getInputProps('modelUri')}
        />
        <Checkbox
          label="Follow the alias"
          description={
            namesAlias(draft.modelUri)
              ? 'Roll out a new revision whenever the alias moves. Otherwise it stays at the version that it was saved with.'
              : 'For a model that is named by an alias, like models:/digits@champion.'
          }
          disabled={!namesAlias(draft.modelUri)}
          {...form.getInputProps('followAlias', { type: 'checkbox' })}
          checked={follows(draft)}
        />
        <RuntimeSelect {...form.getInputProps('runtime')} />
      </FormSection>
      <FormSection title="Where it runs">
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          <InstanceTypeSelect {...form.getInputProps('instanceType')} />
          <NumberInput
            label="Replicas"
            description="Each reserves one instance."
            {...countField}
            {...form.getInputProps('replicas')}
          />
          <PrioritySelect {...form.getInputProps('priority')} />
        </SimpleGrid>
        <QuotaPreview instanceType={draft.instanceType} replicas={Number(draft.replicas) || 1} />
        <Checkbox
          label="Allow CPU fallback"
          description="On an instance type with a GPU, serve from the CPU if CUDA cannot load. Otherwise it fails."
          {...form.getInputProps('allowCpuFallback', { type: 'checkbox' })}
        />
      </FormSection>
      <FormSection title="Server">
        <SimpleGrid cols={{ base: 1, xs: 3 }}>
          <NumberInput
            label="Batch size"
            description="Most rows in one call of the model."
            {...countField}
            {...form.getInputProps('maxSize')}
          />
          <NumberInput
            label="Batch wait (ms)"
            description="How long a request waits for others."
            {...countField}
            allowDecimal
            {...form.getInputProps('maxWaitMs')}
          />
          <TextInput
            label="Ready timeout"
            description="How long the model may take to load."
            autoComplete="off"
            {...form.getInputProps('readyTimeout')}
          />
        </SimpleGrid>
        <VolumesSelect {...form.getInputProps('volumes')} />
        <EnvField form={form} />
      </FormSection>
    </PageForm>
  );
}
