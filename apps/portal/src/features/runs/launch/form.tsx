import { Checkbox, Select, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { useRouter } from 'next/navigation';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { fieldOf } from '@/api/errors.ts';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { placeErrors } from '@/ui/form/field-errors.ts';
import { codeField, FormSection, PageForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Notice } from '@/ui/notice.tsx';
import type { Linked } from '../../pipelines/graph/layout.ts';
import { revisionOptions } from '../../pipelines/revisions.tsx';
import { EnvField, envRules } from '../../secrets/env-field.tsx';
import { commandOf, type Draft, inputOf, shownText, type Target, usualText } from './draft.ts';
import { useOutlook } from './outlook.ts';
import { ParamField } from './param-field.tsx';
import { PlanGraph, PlanTable } from './plan.tsx';

const StartRun = graphql('mutation StartRun($input: StartRunInput!) { startRun(input: $input) { run { id } } }');

interface RunFormProps {
  target: Target;
  steps: Linked[];
  /** Of a registered pipeline. */
  newest?: number;
  initial: Draft;
  cancel: string;
}

const locate = (path: string): string | undefined => (path.startsWith('params.') || path === 'time' ? path : undefined);

export function RunForm({ target, steps, newest, initial, cancel }: RunFormProps): ReactElement {
  const { routes } = useProject();
  const router = useRouter();
  const [, update] = useUrlState();
  const form = useForm<Draft>({ initialValues: initial, validate: { env: envRules } });
  // Another revision may lack a step that was given an option.
  const choices = form.values.choices.filter(({ step }) => steps.some(({ name }) => name === step));
  const input = inputOf(target, { ...form.values, choices });
  const submission = useSubmit(
    form,
    async () => router.push(routes.run((await api.request(StartRun, { input })).startRun.run.id)),
    locate,
  );
  const outlook = useOutlook(input, !submission.pending);
  const foreseen =
    outlook.error && !outlook.isStale ? placeErrors(outlook.error.message, fieldOf(outlook.error), locate) : undefined;
  const errorAt = (path: string, text: string) => form.errors[path] ?? (text ? foreseen?.fields[path] : undefined);
  // Their filters and the revision are in the address, a change of which would cancel the way to the new run.
  const plan = { steps, outlook, choices, inert: submission.pending };
  const hasRevisions = newest !== undefined && newest > 1;
  return (
    <>
      <PlanGraph {...plan} />
      <PageForm
        submission={submission}
        verb={target.resume ? 'Resume' : 'Start run'}
        cancel={cancel}
        command={commandOf(input, form.values.env)}
      >
        {target.parameters.length > 0 && (
          <FormSection title="Parameters">
            {target.parameters.map((parameter) => {
              const [path, value] = [`params.${parameter.name}`, shownText(target, form.values, parameter)];
              return (
                <ParamField
                  key={path}
                  parameter={parameter}
                  value={value}
                  usual={usualText(target, parameter)}
                  error={errorAt(path, value)}
                  onChange={(text) => form.setFieldValue(path, text)}
                />
              );
            })}
          </FormSection>
        )}
        {(hasRevisions || !target.resume) && (
          <FormSection title="Run">
            {hasRevisions && (
              <Select
                label="Revision"
                disabled={submission.pending}
                searchable
                limit={100}
                data={revisionOptions(newest)}
                description={`The newest is ${newest}.`}
                value={String(target.revision ?? newest)}
                onChange={(revision) => update({ revision }, 'replace')}
              />
            )}
            {!target.resume && (
              <>
                <TextInput
                  label="Logical time"
                  placeholder="Now"
                  description="The moment that it runs as of: a date like 2026-01-31, or 2026-01-31T09:00:00Z."
                  {...codeField}
                  {...form.getInputProps('time')}
                  error={errorAt('time', form.values.time)}
                />
                <EnvField form={form} />
                <Checkbox
                  label="Use the cache"
                  description="Without it, cached steps execute too, and replace their results."
                  {...form.getInputProps('readCache', { type: 'checkbox' })}
                />
              </>
            )}
          </FormSection>
        )}
        <PlanTable {...plan} target={target} onChange={(next) => form.setFieldValue('choices', next)} />
        {foreseen?.general && foreseen.general !== submission.error && (
          <Notice tone="warning">{foreseen.general}</Notice>
        )}
      </PageForm>
    </>
  );
}
