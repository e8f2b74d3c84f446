import { SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { TriggerSpec } from '@slipway/specs/triggers';
import { useRouter } from 'next/navigation';
import { type ReactElement, useState } from 'react';
import { count } from '@/lib/format.ts';
import { manifestOf, withEdits } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, FormSection, PageForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { applyManifest, createFromManifest } from '../../admin/apply.ts';
import type { Source } from '../../jobs/source.ts';
import { useSourceUpload } from '../../jobs/upload-source.ts';
import type { TriggerDraft } from './draft.ts';
import { type Preview, runsInWords, usePreview } from './preview.tsx';
import { fieldOfPath, gapsOf } from './problems.ts';
import { PacingSection, RulesSection, SetsSection } from './sections.tsx';
import { specOfDraft } from './spec.ts';
import { TargetSection, useDefinition } from './target.tsx';
import { TimingSection } from './timing.tsx';

interface Start {
  initial: TriggerDraft;
  /** Of the trigger that is edited. */
  saved?: TriggerSpec;
  /** The code of the job that the form was filled from. */
  earlierTreeId?: string;
}

function verbOf(draft: TriggerDraft, { answer, isStale }: Preview): string {
  if (draft.kind !== 'BACKFILL') return 'Create trigger';
  return answer?.slotCount && !isStale ? `Start ${runsInWords(answer.slotCount, draft)}` : 'Start backfill';
}

export function TriggerForm({ blocked, ...start }: Start & { blocked?: string | false }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const router = useRouter();
  // Edits are told from what the form began with, whatever is fetched later.
  const [{ initial, saved, earlierTreeId }] = useState(start);
  const [source, setSource] = useState<Source>();
  const [sent, setSent] = useState(0);
  const upload = useSourceUpload(project, setSent);
  const form = useForm<TriggerDraft>({ initialValues: initial, validate: (values) => gapsOf(values, source) });
  const draft = form.values;
  const definition = useDefinition(draft);
  const preview = usePreview(draft);
  const { parameters } = definition;

  const name = draft.name.trim();
  const typed = specOfDraft(draft, parameters, source?.name);
  const edited = saved
    ? (withEdits(saved, specOfDraft(initial, parameters), typed) as Partial<TriggerSpec>)
    : undefined;
  // Batches that a limit had overruled would come into force, unseen, once that is emptied.
  const dropsBatches = draft.pace === 'limit' && edited?.maxConcurrency === undefined;
  const spec = edited ? { ...edited, ...(dropsBatches && { batchSize: undefined, wait: undefined }) } : typed;
  const manifest = manifestOf('Trigger', { name, project }, spec);
  const from = draft.target === 'job' ? draft.from : 'none';
  const toUpload = from === 'folder' ? source : undefined;

  async function send(): Promise<void> {
    if (definition.isLoading) throw new Error("The pipeline's parameters are still being loaded. Try again.");
    const kept = from === 'same' ? earlierTreeId : undefined;
    const treeId = toUpload ? await upload(toUpload) : kept;
    await (saved ? applyManifest(manifest, treeId) : createFromManifest(manifest, 'trigger', treeId));
    router.push(routes.trigger(name));
  }
  const submission = useSubmit(form, send, (path) => fieldOfPath(path, draft, parameters));

  return (
    <PageForm
      submission={submission}
      verb={saved ? 'Save' : verbOf(draft, preview)}
      cancel={saved ? routes.trigger(name) : routes.triggers}
      blocked={readOnly || blocked}
      progress={toUpload && `Uploaded ${sent} of ${count(toUpload.files.length, 'file')}`}
      command={cliLine('apply', '-f', 'trigger.yaml')}
      manifest={manifest}
    >
      <FormSection title="Trigger">
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          <TextInput
            label="Name"
            placeholder="nightly"
            disabled={Boolean(saved)}
            {...codeField}
            {...form.getInputProps('name')}
          />
          <TextInput label="Description" autoComplete="off" {...form.getInputProps('description')} />
        </SimpleGrid>
      </FormSection>
      <TimingSection form={form} preview={preview} isSaved={Boolean(saved)} />
      <TargetSection
        form={form}
        definition={definition}
        hasEarlier={Boolean(earlierTreeId)}
        source={source}
        onSource={setSource}
      />
      <SetsSection form={form} parameters={parameters} />
      <PacingSection form={form} />
      <RulesSection form={form} />
    </PageForm>
  );
}
