/** The sections that a first trigger can leave as they are. */
import { Group, NumberInput, Select, SimpleGrid, Text, TextInput } from '@mantine/core';
import { randomId } from '@mantine/hooks';
import { IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Action } from '@/ui/action.tsx';
import { codeField, countField, FormSection, ModeSwitch } from '@/ui/form/form.tsx';
import { draftOfRule } from '../../notifications/rule.ts';
import { RuleFields } from '../../notifications/rule-fields.tsx';
import type { Parameter } from '../../runs/launch/draft.ts';
import { EnvField } from '../../secrets/env-field.tsx';
import { catchUps, overlaps } from '../words.ts';
import { Card, type Form, optionsOf, Params } from './fields.tsx';
import { allowsOverlap } from './spec.ts';

function Add({ noun, onClick, children }: { noun: string; onClick: () => void; children: string }): ReactElement {
  return (
    <Group justify="space-between" wrap="nowrap">
      <Text size="xs" c="dimmed" flex={1}>
        {children}
      </Text>
      <Action look="small" icon={IconPlus} onClick={onClick}>{`Add ${noun}`}</Action>
    </Group>
  );
}

export function SetsSection({ form, parameters }: { form: Form; parameters: Parameter[] }): ReactElement {
  const { sets, params } = form.values;
  return (
    <FormSection title="Parameter sets">
      {sets.map((set, index) => (
        <Card key={set.id} label={`Set ${index + 1}`} onRemove={() => form.removeListItem('sets', index)}>
          <TextInput
            label="Name of the set"
            placeholder="north"
            {...codeField}
            {...form.getInputProps(`sets.${index}.name`)}
          />
          <Params
            form={form}
            parameters={parameters}
            path={`sets.${index}.params`}
            texts={set.params}
            inherited={params}
          />
          <EnvField form={form} path={`sets.${index}.env`} rows={set.env} />
        </Card>
      ))}
      <Add noun="set" onClick={() => form.insertListItem('sets', { id: randomId(), name: '', params: {}, env: [] })}>
        Each set makes a run of its own for each slot, with its values over those above.
      </Add>
    </FormSection>
  );
}

export function PacingSection({ form }: { form: Form }): ReactElement {
  const draft = form.values;
  const { kind, pace, overlap, catchUp } = draft;
  const usualOverlap = kind === 'SCHEDULE' ? 'skip' : 'allow';
  const counted = (name: string): object => ({ ...countField, ...form.getInputProps(name) });
  return (
    <FormSection title="Pacing">
      <ModeSwitch
        label="Pace"
        of={{ limit: 'So many at a time', batches: 'In batches' }}
        value={pace}
        onChange={(next) => form.setFieldValue('pace', next)}
      />
      <SimpleGrid cols={{ base: 1, xs: 2 }} verticalSpacing={14}>
        {pace === 'limit' && (
          <NumberInput
            label="At a time"
            placeholder="10"
            description="The others wait for their turn."
            {...counted('maxConcurrency')}
          />
        )}
        {pace === 'batches' && (
          <>
            <NumberInput
              label="Batch size"
              description="They start whether or not earlier ones have ended."
              {...counted('batchSize')}
            />
            <TextInput
              label="Wait"
              description="From one batch to the next, like 10m."
              {...codeField}
              {...form.getInputProps('wait')}
            />
          </>
        )}
        <Select
          label="On overlap"
          description="When the one before, of the same set, has not ended."
          data={optionsOf(overlaps).filter(({ value }) => allowsOverlap(draft, value))}
          {...form.getInputProps('overlap')}
          value={overlap && allowsOverlap(draft, overlap) ? overlap : usualOverlap}
        />
        {kind === 'SCHEDULE' && (
          <Select
            label="Missed slots"
            description="After Slipway was down, but not after a pause."
            data={optionsOf(catchUps)}
            {...form.getInputProps('catchUp')}
            value={catchUp || 'latest'}
          />
        )}
        {kind === 'SCHEDULE' && catchUp === 'all' && (
          <NumberInput
            label="At most"
            placeholder="100"
            description="Of those that were missed."
            {...counted('catchUpLimit')}
          />
        )}
      </SimpleGrid>
    </FormSection>
  );
}

export function RulesSection({ form }: { form: Form }): ReactElement {
  const { rules, target } = form.values;
  const subject = target === 'job' ? 'job' : 'run';
  const add = (): void =>
    form.insertListItem('rules', { id: randomId(), ...draftOfRule({ events: [`${subject}.failed`] }) });
  return (
    <FormSection title="Notifications">
      {rules.map(({ id }, index) => (
        <Card key={id} label={`Notification ${index + 1}`} onRemove={() => form.removeListItem('rules', index)}>
          <RuleFields subjects={[subject, 'trigger']} field={(name) => form.getInputProps(`rules.${index}.${name}`)} />
        </Card>
      ))}
      <Add noun="notification" onClick={add}>
        Whom to tell of this trigger and what it starts. The project's rules apply too.
      </Add>
    </FormSection>
  );
}
