import { Select, SimpleGrid, Text } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { FormSection, ModeSwitch } from '@/ui/form/form.tsx';
import { CommandField, GivenFields, LimitFields, PlaceFields } from '../../jobs/fields.tsx';
import type { Source } from '../../jobs/source.ts';
import { SourceField } from '../../jobs/source-field.tsx';
import { revisionOptions } from '../../pipelines/revisions.tsx';
import type { Parameter } from '../../runs/launch/draft.ts';
import { EnvField } from '../../secrets/env-field.tsx';
import { NEWEST, type TriggerDraft } from './draft.ts';
import { type Form, Params, PipelineSelect } from './fields.tsx';

const Startable = graphql(`
  query Startable($project: String!, $name: String!, $number: Int) {
    project(name: $project) {
      pipeline(name: $name) {
        newest: revision { number }
        revision(number: $number) { parameters { name type description default choices } }
      }
    }
  }
`);

export interface Definition {
  parameters: Parameter[];
  newest: number;
  /** Until the parameters' types are known, their texts cannot be read. */
  isLoading: boolean;
  error: Error | null;
}

const STRAY = 'This revision has no such parameter. Empty the field to remove it.';

/** The chosen revision. Values that it has no parameter for keep a field, so that they can be removed. */
export function useDefinition({ target, pipeline, revision, params, sets }: TriggerDraft): Definition {
  const { project } = useProject();
  const enabled = target === 'pipeline' && pipeline !== '';
  const number = revision === NEWEST ? undefined : Number(revision);
  const { data, error } = useApi(Startable, { project, name: pipeline, number }, { on: ['PIPELINE'], enabled });
  const found = enabled ? data?.project.pipeline : undefined;
  const declared = found?.revision.parameters ?? [];
  const given = new Set(found ? [params, ...sets.map((set) => set.params)].flatMap(Object.keys) : []);
  const strays = [...given]
    .filter((name) => !declared.some((parameter) => parameter.name === name))
    .map((name) => ({ name, type: 'stray', description: STRAY, default: '', choices: null }));
  return {
    parameters: [...declared, ...strays],
    newest: found?.newest.number ?? number ?? 0,
    isLoading: enabled && !data && !error,
    error: enabled ? error : null,
  };
}

const expression = (text: string): ReactElement => <code>{`\${{ ${text} }}`}</code>;

const eventParts = {
  webhook: 'event.body.id',
  runEnded: 'event.run',
  modelVersion: 'event.uri',
  aliasMoved: 'event.uri',
};

function ExpressionHint({ draft: { kind, eventType } }: { draft: TriggerDraft }): ReactElement {
  return (
    <Text size="xs" c="dimmed">
      Values may hold {expression('slot.date')}, {expression('slot.time')} and {expression('slot.set')}
      {kind === 'EVENT' && <>, and parts of the event, like {expression(eventParts[eventType])}</>}.
    </Text>
  );
}

function PipelineFields({ form, definition }: { form: Form; definition: Definition }): ReactElement {
  const { params, sets } = form.values;
  function choose(pipeline: string | null): void {
    if (!pipeline || pipeline === form.values.pipeline) return;
    form.setValues({ pipeline, revision: NEWEST, params: {}, sets: sets.map((set) => ({ ...set, params: {} })) });
  }
  return (
    <>
      <SimpleGrid cols={{ base: 1, xs: 2 }}>
        <PipelineSelect label="Pipeline" {...form.getInputProps('pipeline')} onChange={choose} />
        <Select
          label="Revision"
          searchable={definition.newest > 10}
          limit={100}
          data={[{ value: NEWEST, label: 'Always the newest' }, ...revisionOptions(definition.newest)]}
          {...form.getInputProps('revision')}
          error={form.errors.revision ?? definition.error?.message}
        />
      </SimpleGrid>
      <Params form={form} parameters={definition.parameters} path="params" texts={params} />
    </>
  );
}

interface TargetProps {
  form: Form;
  definition: Definition;
  hasEarlier: boolean;
  source: Source | undefined;
  onSource: (source: Source) => void;
}

export function TargetSection({ form, definition, ...code }: TargetProps): ReactElement {
  const { target, triggerEnv } = form.values;
  const isJob = target === 'job';
  return (
    <FormSection title="What it starts">
      <ModeSwitch
        label="Target"
        of={{ pipeline: 'A pipeline', job: 'A job' }}
        value={target}
        onChange={(next) => form.setFieldValue('target', next)}
      />
      {isJob ? (
        <>
          <SourceField form={form} copiedWhen="the trigger is saved" {...code} />
          <CommandField form={form} />
          <SimpleGrid cols={{ base: 1, xs: 2 }}>
            <LimitFields form={form} />
          </SimpleGrid>
          <PlaceFields form={form} />
          <GivenFields form={form} />
        </>
      ) : (
        <PipelineFields form={form} definition={definition} />
      )}
      {(!isJob || triggerEnv.length > 0) && (
        <EnvField
          form={form}
          path="triggerEnv"
          rows={triggerEnv}
          label={isJob ? "Variables over the job's own" : undefined}
        />
      )}
      <ExpressionHint draft={form.values} />
    </FormSection>
  );
}
