import { SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { useRouter, useSearchParams } from 'next/navigation';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { FormSection, PageForm } from '@/ui/form/form.tsx';
import { rowField } from '@/ui/form/rows.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Loaded } from '@/ui/loaded.tsx';
import { Page } from '@/ui/page.tsx';
import { toEnvInput } from '../secrets/env.ts';
import { blankJob, type JobDraft, jobCommand, jobManifest, jobName } from './draft.ts';
import { draftOfJob, EarlierJob } from './earlier.ts';
import { CommandField, GivenFields, inputField, jobRules, LimitFields, PlaceFields } from './fields.tsx';
import type { Source } from './source.ts';
import { SourceField } from './source-field.tsx';
import { useSourceUpload } from './upload-source.ts';

const SubmitJob = graphql(`
  mutation SubmitJob($input: SubmitJobInput!) { submitJob(input: $input) { job { id } } }
`);

function JobForm({ initial, earlierTreeId }: { initial: JobDraft; earlierTreeId?: string }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const router = useRouter();
  const [source, setSource] = useState<Source>();
  const [sent, setSent] = useState(0);
  const upload = useSourceUpload(project, setSent);
  const form = useForm<JobDraft>({
    initialValues: initial,
    validate: jobRules(source),
  });
  const draft = form.values;

  async function send(): Promise<void> {
    const { from, image, instanceType, priority, volumes } = draft;
    const uploaded = from === 'folder' && source ? await upload(source) : undefined;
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
          <CommandField form={form} />
          <SimpleGrid cols={{ base: 1, xs: 3 }}>
            <TextInput label="Name" placeholder={jobName(draft)} autoComplete="off" {...form.getInputProps('name')} />
            <LimitFields form={form} />
          </SimpleGrid>
        </FormSection>
        <FormSection title="Where it runs">
          <PlaceFields form={form} />
        </FormSection>
        <FormSection title="What it is given">
          <GivenFields form={form} />
        </FormSection>
      </PageForm>
    </Page>
  );
}

export function NewJobPage(): ReactElement {
  const params = useSearchParams();
  const [id, sourceUri] = [params.get('from') ?? '', params.get('sourceUri')];
  const earlier = useApi(EarlierJob, { id }, { enabled: id !== '' });
  const blank = {
    ...blankJob,
    inputs: params
      .getAll('data')
      .slice(0, 1)
      .map((value) => ({ id: 'data', name: 'data', value })),
  };
  if (!id) return <JobForm initial={sourceUri ? { ...blank, from: 'uri', sourceUri } : blank} />;
  return (
    <Loaded query={earlier}>{({ job }) => <JobForm initial={draftOfJob(job)} earlierTreeId={job.source?.id} />}</Loaded>
  );
}
