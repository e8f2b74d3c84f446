/** The fields for how a deployment is operated, which its form and its Settings tab share. */
import { NumberInput, Select, SimpleGrid, TextInput } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import { deploymentFlags } from '@slipway/specs/kinds/deployment-flags';
import type { ReactElement } from 'react';
import { countField } from '@/ui/form/form.tsx';
import { applies, type Settings } from './settings.ts';

export type SettingsForm = Pick<UseFormReturnType<{ settings: Settings }>, 'values' | 'getInputProps'>;
type FieldsProps = { form: SettingsForm };

/** `fallback` is what a field shows while the setting has its default. */
export function settingProps(form: SettingsForm, name: string, fallback = '') {
  return { ...form.getInputProps(`settings.${name}`), value: String(form.values.settings[name] ?? '') || fallback };
}

interface SettingProps extends FieldsProps {
  name: string;
  label: string;
  /** The default. */
  placeholder: string;
  children: string;
}

export function Setting({ form, name, label, placeholder, children }: SettingProps): ReactElement | null {
  const flag = deploymentFlags.find((candidate) => candidate.name === name);
  if (!flag || !applies(flag, form.values.settings)) return null;
  const field = { label, placeholder, description: children, autoComplete: 'off', ...settingProps(form, name) };
  return flag.takes === 'whole' ? <NumberInput {...countField} {...field} /> : <TextInput {...field} />;
}

const TWO = { base: 1, xs: 2 };

export function ScalingFields({ form }: FieldsProps): ReactElement {
  return (
    <SimpleGrid cols={TWO}>
      <Setting form={form} name="replicas" label="Fewest replicas" placeholder="1">
        With 0 it stops while nobody calls it.
      </Setting>
      <Setting form={form} name="max-replicas" label="Most replicas" placeholder="As many as the fewest">
        Under load it grows to this, within quota.
      </Setting>
      <Setting form={form} name="concurrency" label="Requests per replica" placeholder="8">
        How many may be under way before it grows.
      </Setting>
      <Setting form={form} name="scale-down-after" label="Scale down after" placeholder="5m">
        How long a spare replica is kept.
      </Setting>
    </SimpleGrid>
  );
}

export const accesses = {
  private: { label: 'Private', meaning: "For the group's members, and the endpoint's clients." },
  public: { label: 'Public', meaning: 'Anyone who can reach it may call it, without a token.' },
};

export const strategyWords = {
  rolling: { label: 'Rolling', meaning: 'A new revision takes over replica by replica.' },
  blueGreen: { label: 'Blue-green', meaning: 'A new revision takes over at once, when all of its replicas are ready.' },
  canary: {
    label: 'Canary',
    meaning: 'A new revision takes growing shares of the requests, and can roll itself back.',
  },
  shadow: { label: 'Shadow', meaning: 'A new revision answers copies of the requests until you promote it.' },
  recreate: { label: 'Recreate', meaning: 'The old replicas end first. Requests wait, and no more quota is needed.' },
};

interface ChoiceProps extends FieldsProps {
  name: string;
  label: string;
  /** The first is the default. */
  of: Record<string, { label: string; meaning: string }>;
}

export function SettingChoice({ form, name, label, of }: ChoiceProps): ReactElement {
  const field = settingProps(form, name, Object.keys(of)[0]);
  const data = Object.entries(of).map(([value, words]) => ({ value, label: words.label }));
  return <Select label={label} description={of[field.value]?.meaning} data={data} {...field} />;
}

export function EndpointFields({ form }: FieldsProps): ReactElement {
  return (
    <>
      <SettingChoice form={form} name="access" label="Access" of={accesses} />
      <SimpleGrid cols={TWO}>
        <Setting form={form} name="rate-limit" label="Rate limit" placeholder="None">
          Requests a second, for each caller.
        </Setting>
        <Setting form={form} name="rate-burst" label="Burst" placeholder="One second's worth">
          Requests at once, for each caller.
        </Setting>
        <Setting form={form} name="cache" label="Cache replies for" placeholder="No cache">
          Like 1m. For requests that repeat.
        </Setting>
        <Setting form={form} name="cache-size" label="Cache size" placeholder="32Mi">
          At each router.
        </Setting>
        <Setting form={form} name="timeout" label="Timeout" placeholder="60s">
          A slower reply gets 504.
        </Setting>
        <Setting form={form} name="max-body" label="Largest request" placeholder="64Mi">
          A larger one gets 413.
        </Setting>
        <Setting form={form} name="max-queue" label="Requests under way" placeholder="1024">
          More get 429.
        </Setting>
      </SimpleGrid>
    </>
  );
}

export function RolloutFields({ form, isShared }: FieldsProps & { isShared: boolean }): ReactElement {
  const { canary: _canary, shadow: _shadow, ...withoutTrials } = strategyWords;
  const { strategy } = form.values.settings;
  const hasTrial = strategy === 'canary' || strategy === 'shadow';
  return (
    <>
      <SettingChoice
        form={form}
        name="strategy"
        label="Strategy"
        of={isShared && !hasTrial ? withoutTrials : strategyWords}
      />
      {hasTrial && (
        <SimpleGrid cols={TWO}>
          <Setting form={form} name="canary-steps" label="Steps (%)" placeholder="10">
            Its shares of the requests, like 10, 50.
          </Setting>
          <Setting form={form} name="canary-interval" label="Each step lasts" placeholder="Until you promote it">
            Like 5m.
          </Setting>
          <Setting form={form} name="max-error-rate" label="Highest error rate" placeholder="Any">
            Like 0.01. Above it, it rolls back.
          </Setting>
          <Setting form={form} name="max-latency-ms" label="Highest latency (ms)" placeholder="Any">
            Above this 95th percentile, it rolls back.
          </Setting>
          <Setting form={form} name="min-requests" label="Requests to judge by" placeholder="20">
            A step is not judged on fewer.
          </Setting>
          <Setting form={form} name="sticky-header" label="Sticky header" placeholder="None">
            Like x-user-id. A value keeps its revision.
          </Setting>
          <Setting form={form} name="shadow-percent" label="Copied requests (%)" placeholder="100">
            The share that the shadow gets.
          </Setting>
          <Setting form={form} name="shadow-tolerance" label="Tolerance" placeholder="1e-6">
            Floats agree within this.
          </Setting>
        </SimpleGrid>
      )}
    </>
  );
}
