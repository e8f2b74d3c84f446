import { SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { NotificationSpec } from '@slipway/specs/kinds/notification';
import { type ReactElement, useState } from 'react';
import { splitWords } from '@/lib/format.ts';
import { filled, manifestOf, withEdits } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { applyManifest, createFromManifest } from '../admin/apply.ts';
import { draftOfRule, gapsIn, type RuleDraft, ruleField, ruleOf } from './rule.ts';
import { RuleFields } from './rule-fields.tsx';

type Draft = RuleDraft & { name: string; description: string; names: string };

function draftOf(name: string, spec: Partial<NotificationSpec>): Draft {
  return { name, description: spec.description ?? '', names: spec.names?.join(', ') ?? '', ...draftOfRule(spec) };
}

const specOf = (draft: Draft): object =>
  filled({ description: draft.description.trim(), names: splitWords(draft.names), ...ruleOf(draft) });

interface RuleDialogProps {
  /** The one to edit. */
  rule?: { name: string; manifest: unknown };
  onClose: () => void;
}

export function RuleDialog({ rule, onClose }: RuleDialogProps): ReactElement {
  const { project } = useProject();
  const [saved] = useState((rule?.manifest as { spec: NotificationSpec } | undefined)?.spec);
  const initial = draftOf(rule?.name ?? '', saved ?? {});
  const form = useForm<Draft>({
    initialValues: initial,
    validate: (draft) => ({ name: draft.name.trim() ? null : 'Give the rule a name.', ...gapsIn(draft) }),
  });
  const spec = saved ? (withEdits(saved, specOf(initial), specOf(form.values)) as object) : specOf(form.values);
  const manifest = manifestOf('Notification', { name: form.values.name.trim(), project }, spec);
  const submission = useSubmit(
    form,
    () => (saved ? applyManifest(manifest) : createFromManifest(manifest, 'rule')).then(onClose),
    (path) => (path.startsWith('names.') ? 'names' : ruleField(path)),
  );
  return (
    <DialogForm
      title={rule ? `Edit ${rule.name}` : 'New rule'}
      verb="Save rule"
      onClose={onClose}
      submission={submission}
      command={cliLine('apply', '-f', 'notification.yaml')}
      manifest={manifest}
    >
      <SimpleGrid cols={{ base: 1, xs: rule ? 1 : 2 }}>
        {!rule && (
          <TextInput
            label="Name"
            placeholder="failures"
            data-autofocus
            {...codeField}
            {...form.getInputProps('name')}
          />
        )}
        <TextInput label="Description" autoComplete="off" {...form.getInputProps('description')} />
      </SimpleGrid>
      <RuleFields field={(name) => form.getInputProps(name)} />
      <TextInput
        label="Only for"
        placeholder="Everything in the project"
        description="Names of jobs, pipelines, triggers and deployments."
        autoComplete="off"
        {...form.getInputProps('names')}
      />
    </DialogForm>
  );
}
