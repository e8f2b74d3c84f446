import { Select, Textarea, TextInput } from '@mantine/core';
import { type UseFormReturnType, useForm } from '@mantine/form';
import { randomId } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { type ReactElement, useState } from 'react';
import { api } from '@/api/api.ts';
import { humanize } from '@/lib/format.ts';
import { cliLine, flag, unless } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, DialogForm, ModeSwitch } from '@/ui/form/form.tsx';
import { checkRowName, Rows, rowField } from '@/ui/form/rows.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Panel } from '@/ui/page.tsx';
import { MarkdownView } from '../artifacts/markdown.tsx';
import type { Model, Version } from './query.ts';
import { type TagRow, tagChanges, tagFlags, toTagRows } from './tags.ts';

const UpdateVersion = graphql(`
  mutation UpdateVersion($input: UpdateModelVersionInput!) { updateModelVersion(input: $input) { modelVersion { id } } }
`);
const UpdateModel = graphql(
  'mutation UpdateModel($input: UpdateModelInput!) { updateModel(input: $input) { model { id } } }',
);

const STAGES = ['NONE', 'STAGING', 'PRODUCTION', 'ARCHIVED'] as const;

type Notes = { description: string; stage?: Version['stage']; tags: TagRow[] };
type Changes = ReturnType<typeof tagChanges> & Partial<Omit<Notes, 'tags'>>;

function TagRows({ form }: { form: UseFormReturnType<Notes> }): ReactElement {
  return (
    <Rows
      label="Tags"
      noun="tag"
      rows={form.values.tags}
      onAdd={() => form.insertListItem('tags', { id: randomId(), name: '', value: '' })}
      onRemove={(index) => form.removeListItem('tags', index)}
    >
      {(_, index) => (
        <>
          <TextInput flex={1} aria-label={`Key of tag ${index + 1}`} {...form.getInputProps(`tags.${index}.name`)} />
          <TextInput flex={2} aria-label={`Value of tag ${index + 1}`} {...form.getInputProps(`tags.${index}.value`)} />
        </>
      )}
    </Rows>
  );
}

interface NotesProps {
  title: string;
  /** What follows `model edit`. */
  target: string[];
  of: Pick<Version, 'description' | 'tags'> & Partial<Pick<Version, 'stage'>>;
  save: (changes: Changes) => Promise<unknown>;
  onClose: () => void;
}

function NotesDialog({ title, target, of, save, onClose }: NotesProps): ReactElement {
  const { project } = useProject();
  const [initial] = useState<Notes>({ description: of.description ?? '', stage: of.stage, tags: toTagRows(of.tags) });
  const form = useForm<Notes>({
    initialValues: initial,
    validate: { tags: { name: (name: string, { tags }: Notes) => checkRowName(name, tags) } },
  });
  const changes = {
    ...tagChanges(initial.tags, form.values.tags),
    description: unless(initial.description, form.values.description),
    stage: unless(initial.stage, form.values.stage),
  };
  const submission = useSubmit(
    form,
    () => save(changes).then(onClose),
    (path) => rowField(path, 'tags', form.values.tags),
  );
  const flags = [
    ...(changes.description === undefined ? [] : ['--description', changes.description]),
    ...flag('stage', changes.stage?.toLowerCase()),
    ...tagFlags(changes),
  ];
  const command = cliLine(
    '-p',
    project,
    'model',
    'edit',
    ...target,
    ...(flags.length > 0 ? flags : ['--tag', 'KEY=VALUE']),
  );
  return (
    <DialogForm title={title} verb="Save" onClose={onClose} submission={submission} command={command}>
      <Textarea
        label="Description"
        data-autofocus
        autosize
        minRows={2}
        maxRows={8}
        {...form.getInputProps('description')}
      />
      {initial.stage && (
        <Select
          label="Stage"
          description="As in MLflow. To say which version is served, prefer an alias."
          data={STAGES.map((value) => ({ value, label: humanize(value) }))}
          {...form.getInputProps('stage')}
        />
      )}
      <TagRows form={form} />
    </DialogForm>
  );
}

interface VersionProps {
  version: Version;
  onClose: () => void;
}

export function EditVersionDialog({ version, onClose }: VersionProps): ReactElement {
  // The page may move on to a newer version while this is open.
  const [of] = useState(version);
  const ref = { project: useProject().project, model: of.model.name, version: of.version };
  return (
    <NotesDialog
      title={`Edit version ${of.version}`}
      target={[ref.model, String(ref.version)]}
      of={of}
      save={(changes) => api.request(UpdateVersion, { input: { ...ref, ...changes } })}
      onClose={onClose}
    />
  );
}

export function EditModelDialog({ model, onClose }: { model: Model; onClose: () => void }): ReactElement {
  const { project } = useProject();
  return (
    <NotesDialog
      title={`Edit ${model.name}`}
      target={[model.name]}
      of={model}
      save={({ description, tags, removeTags }) =>
        api.request(UpdateModel, { input: { project, name: model.name, description, tags, removeTags } })
      }
      onClose={onClose}
    />
  );
}

export function EditCardDialog({ version: opened, onClose }: VersionProps): ReactElement {
  const [{ model, version, card }] = useState(opened);
  const { project } = useProject();
  const [mode, setMode] = useState('write');
  const form = useForm({ initialValues: { card: card ?? '' } });
  const submission = useSubmit(form, (values) => {
    setMode('write');
    return api.request(UpdateVersion, { input: { project, model: model.name, version, ...values } }).then(onClose);
  });
  return (
    <DialogForm
      title={`Card of version ${version}`}
      verb="Save"
      onClose={onClose}
      submission={submission}
      command={cliLine('-p', project, 'model', 'edit', model.name, String(version), '--card', 'card.md')}
    >
      <ModeSwitch label="View" of={{ write: 'Write', preview: 'Preview' }} value={mode} onChange={setMode} />
      {mode === 'write' ? (
        <Textarea
          label="Markdown"
          description="HTML is shown as text, and pictures from other places are not loaded."
          data-autofocus
          autosize
          minRows={10}
          maxRows={18}
          {...codeField}
          {...form.getInputProps('card')}
        />
      ) : (
        <Panel>
          <MarkdownView text={form.values.card} />
        </Panel>
      )}
    </DialogForm>
  );
}
