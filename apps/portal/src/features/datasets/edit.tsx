import { Textarea, TextInput, type TextInputProps } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { splitTags } from './words.ts';

export const UpdateDataset = graphql(
  'mutation UpdateDataset($input: UpdateDatasetInput!) { updateDataset(input: $input) { dataset { id } } }',
);

export function TagsField(props: TextInputProps): ReactElement {
  return (
    <TextInput
      label="Tags"
      placeholder="images, raw"
      description="With commas between."
      autoComplete="off"
      {...props}
    />
  );
}

interface EditProps {
  dataset: { name: string; description: string | null; tags: string[] };
  onClose: () => void;
}

export function EditDatasetDialog({ dataset, onClose }: EditProps): ReactElement {
  const { project } = useProject();
  const { name } = dataset;
  const form = useForm({ initialValues: { description: dataset.description ?? '', tags: dataset.tags.join(', ') } });
  const description = form.values.description.trim();
  const tags = splitTags(form.values.tags);
  const changes = { ...(form.isDirty('description') && { description }), ...(form.isDirty('tags') && { tags }) };
  const submission = useSubmit(
    form,
    () => api.request(UpdateDataset, { input: { project, name, ...changes } }).then(onClose),
    (path) => (path.startsWith('tags') ? 'tags' : undefined),
  );
  const flags = [
    ...tags.flatMap((tag) => (dataset.tags.includes(tag) ? [] : flag('tag', tag))),
    ...dataset.tags.flatMap((tag) => (tags.includes(tag) ? [] : flag('untag', tag))),
    ...(form.isDirty('description') ? ['--description', description] : []),
  ];
  return (
    <DialogForm
      title={`Edit ${name}`}
      verb="Save"
      onClose={onClose}
      submission={submission}
      command={cliLine('-p', project, 'dataset', 'edit', name, ...(flags.length > 0 ? flags : ['--tag', 'TAG']))}
    >
      <Textarea label="Description" data-autofocus autosize minRows={2} {...form.getInputProps('description')} />
      <TagsField {...form.getInputProps('tags')} />
    </DialogForm>
  );
}
