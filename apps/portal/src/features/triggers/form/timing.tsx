import { MultiSelect, Select, SimpleGrid, TextInput } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { codeField, FormSection, ModeSwitch } from '@/ui/form/form.tsx';
import { stateOptions } from '@/ui/status/states.ts';
import { SecretSelect } from '../../secrets/select.tsx';
import { eventTypes } from './draft.ts';
import { type Form, optionsOf, PipelineSelect } from './fields.tsx';
import { type Preview, PreviewBox } from './preview.tsx';

const presets = {
  '*/15 * * * *': 'Every 15 minutes',
  '0 * * * *': 'Hourly',
  '0 2 * * *': 'Nightly at 02:00',
  '0 9 * * *': 'Daily at 09:00',
  '0 9 * * 1-5': 'Weekdays at 09:00',
  '0 9 * * 1': 'Mondays at 09:00',
  '0 9 1 * *': 'Monthly on the 1st',
};

const pair = { cols: { base: 1, xs: 2 }, verticalSpacing: 14 };

function ZoneSelect({ form, description }: { form: Form; description: string }): ReactElement {
  const { timeZone } = form.values;
  const zones = useMemo(() => [...new Set([timeZone, 'UTC', ...Intl.supportedValuesOf('timeZone')])], [timeZone]);
  return (
    <Select
      label="Time zone"
      description={description}
      searchable
      limit={30}
      nothingFoundMessage="No such zone. Try a large city."
      data={zones}
      {...form.getInputProps('timeZone')}
    />
  );
}

function ScheduleFields({ form, preview }: { form: Form; preview: Preview }): ReactElement {
  const { kind, rhythm, cron } = form.values;
  const typed = (name: string): object => ({
    ...codeField,
    ...form.getInputProps(name),
    error: form.errors[name] ?? preview.errors?.fields[name],
  });
  return (
    <>
      <ModeSwitch
        label="Rhythm"
        of={{ cron: 'By the clock', interval: 'At an interval' }}
        value={rhythm}
        onChange={(next) => form.setFieldValue('rhythm', next)}
      />
      {rhythm === 'cron' ? (
        <SimpleGrid key="cron" {...pair}>
          <TextInput label="Cron" description="Minute, hour, day, month and weekday." {...typed('cron')} />
          <Select
            label="Preset"
            placeholder="Your own"
            data={optionsOf(presets)}
            value={Object.hasOwn(presets, cron) ? cron : null}
            onChange={(line) => line && form.setFieldValue('cron', line)}
          />
        </SimpleGrid>
      ) : (
        <SimpleGrid key="interval" {...pair}>
          <TextInput label="Interval" description="Like 15m, 6h or 1d." {...typed('interval')} />
          <TextInput
            label="Anchor"
            description="Optional: one of its slots, like 2026-01-31T09:00."
            {...typed('anchor')}
          />
        </SimpleGrid>
      )}
      {kind === 'BACKFILL' && (
        <SimpleGrid {...pair}>
          <TextInput
            label="From"
            placeholder="2026-01-01"
            description="A date, or a time like 2026-01-01T09:00."
            {...typed('start')}
          />
          <TextInput
            label="Up to"
            placeholder="2026-01-31"
            description="Included. A date stands for its whole day."
            {...typed('end')}
          />
        </SimpleGrid>
      )}
      <ZoneSelect form={form} description="Whose clocks the times are on." />
      <PreviewBox preview={preview} draft={form.values} />
    </>
  );
}

const conditions = {
  webhook: 'event.body.ref == "main"',
  runEnded: 'event.params.region == "north"',
  modelVersion: 'event.version > 1',
  aliasMoved: 'event.version > 1',
};

function EventFields({ form }: { form: Form }): ReactElement {
  const { eventType } = form.values;
  const typed = (name: string): object => ({ ...codeField, ...form.getInputProps(name) });
  return (
    <>
      <Select label="Fires when" data={optionsOf(eventTypes)} {...form.getInputProps('eventType')} />
      {eventType === 'webhook' && (
        <SecretSelect
          label="Secret"
          description="Requests are signed with it. The trigger's page shows the URL."
          {...form.getInputProps('hookSecret')}
        />
      )}
      {eventType === 'runEnded' && (
        <SimpleGrid {...pair}>
          <PipelineSelect label="Pipeline to watch" {...form.getInputProps('watched')} />
          <MultiSelect
            label="Ends as"
            data={stateOptions(['SUCCEEDED', 'FAILED', 'CANCELLED'])}
            {...form.getInputProps('endings')}
          />
        </SimpleGrid>
      )}
      {(eventType === 'modelVersion' || eventType === 'aliasMoved') && (
        <SimpleGrid {...pair}>
          <TextInput label="Model" {...typed('model')} />
          {eventType === 'aliasMoved' && <TextInput label="Alias" placeholder="champion" {...typed('alias')} />}
        </SimpleGrid>
      )}
      <TextInput
        label="Only if"
        placeholder={conditions[eventType]}
        description="Optional: an expression over the event."
        {...typed('when')}
      />
      <ZoneSelect form={form} description="Whose calendar slot.date follows." />
    </>
  );
}

/** A saved trigger keeps its kind. */
export function TimingSection({
  form,
  preview,
  isSaved,
}: {
  form: Form;
  preview: Preview;
  isSaved: boolean;
}): ReactElement {
  const { kind } = form.values;
  return (
    <FormSection title="When it fires">
      {!isSaved && (
        <ModeSwitch
          label="Kind"
          of={{ SCHEDULE: 'On a schedule', BACKFILL: 'As a backfill', EVENT: 'On an event' }}
          value={kind}
          onChange={(next) => form.setFieldValue('kind', next)}
        />
      )}
      {kind === 'EVENT' ? <EventFields form={form} /> : <ScheduleFields form={form} preview={preview} />}
    </FormSection>
  );
}
