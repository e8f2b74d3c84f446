import { Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { noteIn } from '../tags.ts';
import type { Run } from './query.ts';

const Update = graphql(`
  mutation UpdateExperimentRun($input: UpdateExperimentRunInput!) {
    updateExperimentRun(input: $input) { experimentRun { id } }
  }
`);

export function EditDialog({ run, onClose }: { run: Run; onClose: () => void }): ReactElement {
  const form = useForm({
    initialValues: { name: run.name, note: noteIn(run.tags) ?? '' },
    validate: { name: required('Give the run a name.') },
  });
  const submission = useSubmit(form, ({ name, note }) => {
    const input = { id: run.id, name: form.isDirty('name') ? name : null, note: form.isDirty('note') ? note : null };
    return api.request(Update, { input }).then(onClose);
  });
  return (
    <DialogForm title="Edit the run" onClose={onClose} submission={submission} verb="Save">
      <TextInput label="Name" autoComplete="off" data-autofocus {...form.getInputProps('name')} />
      <Textarea
        label="Note"
        description="In Markdown."
        autosize
        minRows={5}
        maxRows={16}
        {...form.getInputProps('note')}
      />
    </DialogForm>
  );
}
