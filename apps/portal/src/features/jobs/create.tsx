import { NumberInput, SimpleGrid, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { randomId } from '@mantine/hooks';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { useRouter, useSearchParams } from 'next/navigation';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { count, formatTimeout } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, FormSection, PageForm } from '@/ui/form/form.tsx';
import { checkRowName, Rows, rowField } from '@/ui/form/rows.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { Loaded } from '@/ui/loaded.tsx';
import { Page } from '@/ui/page.tsx';
import { PrioritySelect, VolumesSelect } from '../admission/fields.tsx';
import { QuotaPreview } from '../admission/quota-preview.tsx';
import { ImageSelect, InstanceTypeSelect } from '../catalog/selects.tsx';
import { toEnvInput, toEnvRows } from '../secrets/env.ts';
import { EnvField, envRules } from '../secrets/env-field.tsx';
import { blankJob, type JobDraft, jobCommand, jobManifest, jobName } from './draft.ts';
import type { Source } from './source.ts';
import { SourceField } from './source-field.tsx';
import { uploadSource } from './upload-source.ts';

const SubmitJob = graphql(`
  mutation SubmitJob($input: SubmitJobInput!) { submitJob(input: $input) { job { id } } }
`);

const EarlierJob = graphql(`
  query EarlierJob($id: ID!) {
    job(id: $id) {
      name commandLine image instanceType timeoutSeconds retries priority manifest
      source { id } env { name value secret key } inputs { name uri }
    }
  }
`);

const UsualTimeout = graphql(
  'query UsualTimeout($project: String!) { project(name: $project) { group { jobTimeoutSeconds } } }',
);

function draftOf(job: ResultOf<typeof EarlierJob>['job']): JobDraft {
  const { name, image, instanceType } = job;
  return {
    name,
    image,
    instanceType,
    run: job.commandLine,
    from: job.source ? 'same' : 'none',
    sourceUri: '',
    timeout: formatTimeout(job.timeoutSeconds ?? 0),
    retries: job.retries,
    priority: job.priority,
    volumes: (job.manifest as { spec: { volumes?: string[] } }).spec.volumes,
    env: toEnvRows(job.env),
    inputs: job.inputs.map((input) => ({ id: input.name, name: input.name, value: input.uri })),
  };
}

/** The API has one path for an input's name and its URI. If the name is fine, it means the URI. */
function inputField(path: string, { inputs }: JobDraft): string | undefined {
  const field = rowField(path, 'inputs', inputs);
  return /^inputs\.[A-Za-z0-9][\w.-]*$/.test(path) ? field?.replace(/name$/, 'value') : field;
}

function JobForm({ initial, earlierTreeId }: { initial: JobDraft; earlierTreeId?: string }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const router = useRouter();
  const [source, setSource] = useState<Source>();
  const [sent, setSent] = useState(0);
  const form = useForm<JobDraft>({
    initialValues: initial,
    validate: {
      from: (from) =>
        from === 'folder' && !source ? 'Choose a folder, or "No source" if the command needs none.' : null,
      sourceUri: (uri, { from }) => (from === 'uri' && !uri.trim() ? 'Name a folder, like files:///code.' : null),
      run: required('Enter the command to run, like python train.py.'),
      env: envRules,
      inputs: { name: (name, { inputs }) => checkRowName(name, inputs), value: required('Enter a URI.') },
    },
  });
  const draft = form.values;
  const usualTimeout = useApi(UsualTimeout, { project }).data?.project.group.jobTimeoutSeconds;

  async function send(): Promise<void> {
    const { from, image, instanceType, priority, volumes } = draft;
    const uploaded = from === 'folder' && source ? await uploadSource(project, source, setSent) : undefined;
    const input = {
      project,
      image,
      instanceType,
      priority,
      volumes,
      name: jobName(draft),
      run: draft.run.trim(),
      sourceTreeId: from === 'same' ? earlierTreeId : uploaded,
      sourceUri: from === 'uri' ? draft.sourceUri.trim() : undefined,
      timeout: draft.timeout.trim() || undefined,
      retries: Number(draft.retries),
      env: toEnvInput(draft.env),
      inputs: draft.inputs.map(({ name, value }) => ({ name: name.trim(), uri: value.trim() })),
    };
    router.push(routes.job((await api.request(SubmitJob, { input })).submitJob.job.id));
  }
  const submission = useSubmit(form, send, (path) => rowField(path, 'env', draft.env) ?? inputField(path, draft));

  return (
    <Page title="New job" crumbs={[{ label: 'Jobs', href: routes.jobs }]}>
      <PageForm
        submission={submission}
        verb="Submit job"
        cancel={routes.jobs}
        blocked={readOnly}
        progress={
          source && draft.from === 'folder' ? `Uploaded ${sent} of ${count(source.files.length, 'file')}` : undefined
        }
        command={jobCommand(project, draft, source?.name)}
        manifest={jobManifest(project, draft, source?.name)}
      >
        <FormSection title="What to run">
          <SourceField form={form} hasEarlier={Boolean(earlierTreeId)} source={source} onSource={setSource} />
          <Textarea
            label="Command"
            autosize
            maxRows={12}
            placeholder="python train.py"
            description="A shell line. What it writes to $SLIPWAY_OUTPUTS is kept."
            {...codeField}
            {...form.getInputProps('run')}
          />
          <SimpleGrid cols={{ base: 1, xs: 3 }}>
            <TextInput label="Name" placeholder={jobName(draft)} autoComplete="off" {...form.getInputProps('name')} />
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
              allowDecimal={false}
              allowNegative={false}
              hideControls
              {...form.getInputProps('retries')}
            />
          </SimpleGrid>
        </FormSection>
        <FormSection title="Where it runs">
          <SimpleGrid cols={{ base: 1, xs: 2 }}>
            <ImageSelect {...form.getInputProps('image')} />
            <InstanceTypeSelect {...form.getInputProps('instanceType')} />
            <PrioritySelect {...form.getInputProps('priority')} />
          </SimpleGrid>
          <QuotaPreview instanceType={draft.instanceType} />
        </FormSection>
        <FormSection title="What it is given">
          <Rows
            label="Inputs"
            description="Project files, outputs or models. Input x is at $SLIPWAY_INPUTS/x."
            noun="input"
            rows={draft.inputs}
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
        </FormSection>
      </PageForm>
    </Page>
  );
}

export function NewJobPage(): ReactElement {
  const params = useSearchParams();
  const [id, sourceUri] = [params.get('from') ?? '', params.get('sourceUri')];
  const earlier = useApi(EarlierJob, { id }, { enabled: id !== '' });
  if (!id) return <JobForm initial={sourceUri ? { ...blankJob, from: 'uri', sourceUri } : blankJob} />;
  return (
    <Loaded query={earlier}>{({ job }) => <JobForm initial={draftOf(job)} earlierTreeId={job.source?.id} />}</Loaded>
  );
}
