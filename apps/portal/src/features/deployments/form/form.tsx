import { Checkbox, Group, SimpleGrid, Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { IconAdjustments } from '@tabler/icons-react';
import { useRouter } from 'next/navigation';
import { type ReactElement, useState } from 'react';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { FormSection, ModeSwitch, PageForm } from '@/ui/form/form.tsx';
import { checkRowName, rowField } from '@/ui/form/rows.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { applyManifest, createFromManifest } from '../../admin/apply.ts';
import { PrioritySelect } from '../../admission/fields.tsx';
import { QuotaPreview } from '../../admission/quota-preview.tsx';
import { InstanceTypeSelect } from '../../catalog/selects.tsx';
import { envRules } from '../../secrets/env-field.tsx';
import { deployCommand } from './command.ts';
import { type DeploymentDraft, deploymentManifest, flagsFor, type Hosting } from './draft.ts';
import { EndpointFields, RolloutFields, ScalingFields, Setting, settingProps } from './fields.tsx';
import { ModelFields, RuntimeFields, ServerField } from './model.tsx';
import { ServerSection } from './server.tsx';
import { type Settings, settingAt } from './settings.ts';

const hostings: Record<Hosting, string> = {
  own: 'A model',
  hosted: 'A hosted model',
  shared: 'A shared server',
};

const neededIf =
  (isNeeded: (draft: DeploymentDraft) => boolean, message: string) =>
  (value: Settings[string], draft: DeploymentDraft): string | null =>
    isNeeded(draft) ? required(message)(String(value ?? '')) : null;

const rules = {
  name: required('Give the deployment a name.'),
  settings: {
    'model-uri': neededIf(({ hosting, container }) => hosting !== 'shared' && !container, 'Choose a model.'),
    server: neededIf(({ hosting }) => hosting === 'hosted', 'Choose a shared server.'),
    shared: neededIf(({ hosting }) => hosting === 'shared', 'Say how much memory its models may take.'),
  },
  parameters: { name: (name: string, draft: DeploymentDraft) => checkRowName(name, draft.parameters) },
  env: envRules,
};

interface FormProps {
  initial: DeploymentDraft;
  editing?: boolean;
}

export function DeploymentForm({ initial, editing = false }: FormProps): ReactElement {
  const { project, routes, readOnly } = useProject();
  const router = useRouter();
  const form = useForm<DeploymentDraft>({ initialValues: initial, validate: rules });
  const [showsAll, setShowsAll] = useState(editing);
  const draft = form.values;
  const { hosting, settings, container } = draft;
  const manifest = deploymentManifest(project, draft);
  async function send(): Promise<void> {
    await (editing ? applyManifest(manifest) : createFromManifest(manifest, 'deployment'));
    router.push(routes.deployment(manifest.metadata.name));
  }
  const submission = useSubmit(
    form,
    send,
    (path) =>
      settingAt(path, flagsFor(hosting)) ??
      rowField(path, 'env', draft.env) ??
      rowField(path, 'parameters', draft.parameters),
  );
  return (
    <PageForm
      submission={submission}
      verb={editing ? 'Save and roll out' : 'Deploy'}
      cancel={editing ? routes.deployment(initial.name) : routes.deployments}
      blocked={readOnly}
      command={deployCommand(project, draft, editing ? initial : undefined)}
      manifest={manifest}
    >
      <FormSection title="What to serve">
        {container ? (
          <Text size="sm">
            A container of your own, from the image <code>{container.image}</code>. Change that with its manifest.
          </Text>
        ) : (
          <ModeSwitch
            label="What it is"
            of={hostings}
            value={hosting}
            onChange={(next) => form.setFieldValue('hosting', next)}
          />
        )}
        {!editing && (
          <TextInput
            label="Name"
            placeholder="digits"
            description="It becomes part of the endpoint's address."
            autoComplete="off"
            {...form.getInputProps('name')}
          />
        )}
        {hosting === 'shared' ? (
          <Setting form={form} name="shared" label="Memory budget" placeholder="">
            Like 512Mi. The loaded models of one replica may take this much, and beyond it they take turns.
          </Setting>
        ) : (
          <ModelFields form={form} />
        )}
        {hosting === 'hosted' && <ServerField form={form} />}
        <RuntimeFields form={form} />
      </FormSection>
      {hosting !== 'hosted' && (
        <FormSection title="Where it runs">
          <SimpleGrid cols={{ base: 1, xs: 2 }}>
            <InstanceTypeSelect {...settingProps(form, 'instance-type')} />
            <PrioritySelect {...form.getInputProps('priority')} />
          </SimpleGrid>
          <ScalingFields form={form} />
          <QuotaPreview instanceType={String(settings['instance-type'])} replicas={Number(settings.replicas) || 1} />
          <Checkbox
            label="Allow CPU fallback"
            description="On an instance type with a GPU, serve from the CPU if CUDA cannot load. Otherwise it fails."
            {...form.getInputProps('settings.allow-cpu-fallback', { type: 'checkbox' })}
            checked={Boolean(settings['allow-cpu-fallback'])}
          />
        </FormSection>
      )}
      <FormSection title="Rollouts">
        <RolloutFields form={form} isShared={hosting === 'shared'} />
      </FormSection>
      {showsAll && hosting !== 'shared' && (
        <FormSection title="Endpoint">
          <EndpointFields form={form} />
        </FormSection>
      )}
      {showsAll ? (
        <ServerSection form={form} />
      ) : (
        <Group>
          <Action icon={IconAdjustments} onClick={() => setShowsAll(true)}>
            Access, limits, batching and variables
          </Action>
        </Group>
      )}
    </PageForm>
  );
}
