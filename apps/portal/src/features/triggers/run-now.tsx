import { Textarea } from '@mantine/core';
import { useForm } from '@mantine/form';
import { notifications } from '@mantine/notifications';
import { graphql, type VariablesOf } from '@slipway/client/graphql';
import type { EventSpec } from '@slipway/specs/triggers';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { specOf, type Trigger } from './query.ts';

const RunTrigger = graphql(`
  mutation RunTrigger($input: RunTriggerInput!) { runTrigger(input: $input) { firings { state message } } }
`);

export async function runNow(input: VariablesOf<typeof RunTrigger>['input']): Promise<void> {
  const { firings } = (await api.request(RunTrigger, { input })).runTrigger;
  const held = firings.find(({ state }) => state === 'SKIPPED' || state === 'PENDING');
  if (held) notifications.show({ title: 'It has not started', message: held.message ?? 'It waits for its turn.' });
}

function sampleOf({ runEnded, modelVersion, aliasMoved }: EventSpec = {}): object {
  if (runEnded) {
    const { pipeline, states } = runEnded;
    return { run: 'run-sample', pipeline, state: states[0], time: new Date().toISOString(), params: {} };
  }
  const model = (modelVersion ?? aliasMoved)?.model;
  if (!model) return { id: 'sample', body: {} };
  return {
    model,
    version: 1,
    uri: `models:/${model}/1`,
    ...(aliasMoved && { alias: aliasMoved.alias, previous: null }),
  };
}

function whyNotEvent(text: string): string | null {
  try {
    JSON.parse(text);
    return text.trim().startsWith('{') ? null : 'Must be a mapping in JSON, like {"body": {}}.';
  } catch (error) {
    return `This is not JSON: ${(error as Error).message}`;
  }
}

export function SampleEventDialog({ trigger, onClose }: { trigger: Trigger; onClose: () => void }): ReactElement {
  const { project } = useProject();
  const { name } = trigger;
  const form = useForm({
    initialValues: { event: JSON.stringify(sampleOf(specOf(trigger).event), null, 2) },
    validate: { event: whyNotEvent },
  });
  const submission = useSubmit(form, ({ event }) => runNow({ project, name, event: JSON.parse(event) }).then(onClose));
  return (
    <DialogForm
      title={`Run ${name} now`}
      verb="Run"
      onClose={onClose}
      submission={submission}
      command={cliLine('-p', project, 'trigger', 'run', name, '--event', form.values.event.replace(/\n\s*/g, ' '))}
    >
      <Textarea
        label="Sample event"
        description="It stands for the one that the trigger waits for. Expressions read it as event."
        autosize
        maxRows={14}
        data-autofocus
        {...codeField}
        {...form.getInputProps('event')}
      />
    </DialogForm>
  );
}
