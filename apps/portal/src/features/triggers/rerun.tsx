import { MultiSelect, NumberInput, Radio, SimpleGrid, Stack, Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { useQuery } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { filled, manifestOf } from '@/lib/manifest.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { countField, DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import type { Trigger } from './query.ts';

const RerunRuns = graphql(`
  mutation RerunRuns($input: RerunRunsInput!) { rerunRuns(input: $input) { trigger { name } } }
`);

const StepsOfRun = graphql(`
  query StepsOfRun($id: ID!) { run(id: $id) { steps { name } pipeline { revision { steps { name } } } } }
`);

const StepsOfPipeline = graphql(`
  query StepsOfPipeline($project: String!, $name: String!, $number: Int) {
    project(name: $project) { pipeline(name: $name) { revision(number: $number) { steps { name } } } }
  }
`);

interface RerunProps {
  /** The runs to repeat. With a trigger, they only tell which steps there are. */
  runs: { id: string; name: string }[];
  /** Stands for all of its runs that did not succeed. */
  trigger?: Trigger;
  onClose: () => void;
}

/** Those that each of the runs has in the revision that a rerun takes. */
function useCommonSteps({ runs, trigger }: RerunProps): string[] {
  const { project } = useProject();
  const [name, number] = [trigger?.pipeline, trigger?.revision];
  const samples = [...new Map(runs.map((run) => [run.name, run.id])).values()];
  async function load(): Promise<{ name: string }[][]> {
    if (name) return [(await api.request(StepsOfPipeline, { project, name, number })).project.pipeline.revision.steps];
    const answers = await Promise.all(samples.map((id) => api.request(StepsOfRun, { id })));
    return answers.map(({ run }) => (run.pipeline?.revision ?? run).steps);
  }
  const { data = [] } = useQuery({ queryKey: ['CommonSteps', project, name, number, samples], queryFn: load });
  const [first = [], ...others] = data.map((steps) => steps.map((step) => step.name));
  return first.filter((step) => others.every((steps) => steps.includes(step)));
}

type Draft = {
  name: string;
  mode: 'RESUME' | 'RESTART';
  from: string[];
  upTo: string[];
  maxConcurrency: number | string;
};

export function RerunDialog(props: RerunProps): ReactElement {
  const { trigger, onClose } = props;
  const { project, routes } = useProject();
  const router = useRouter();
  const steps = useCommonSteps(props);
  const form = useForm<Draft>({ initialValues: { name: '', mode: 'RESUME', from: [], upTo: [], maxConcurrency: '' } });
  const { mode, upTo } = form.values;
  const name = form.values.name.trim() || undefined;
  const from = mode === 'RESUME' ? form.values.from : [];
  const maxConcurrency = form.values.maxConcurrency === '' ? undefined : Number(form.values.maxConcurrency);
  const runs = trigger ? undefined : props.runs.map(({ id }) => id);
  const revision = trigger?.revision ? `revision ${trigger.revision}` : "its pipeline's newest revision";
  const areJobs = Boolean(trigger?.commandLine);

  async function send(): Promise<void> {
    const input = { project, name, runs, trigger: trigger?.name, mode, from, upTo, maxConcurrency };
    router.push(routes.trigger((await api.request(RerunRuns, { input })).rerunRuns.trigger.name));
  }
  const submission = useSubmit(form, send, (path) => /^rerun\.(from|upTo)\b/.exec(path)?.[1]);
  const rerun = filled({ runs, mode: mode.toLowerCase(), from, upTo });
  const flags = [
    ...flag('name', name),
    ...(mode === 'RESTART' ? ['--restart'] : []),
    ...from.flatMap((step) => flag('from', step)),
    ...upTo.flatMap((step) => flag('up-to', step)),
    ...flag('max-concurrency', maxConcurrency),
  ];
  const stepField = { data: steps, searchable: true, limit: 100 };
  return (
    <DialogForm
      title={trigger ? `Rerun what failed of ${trigger.name}` : `Rerun ${count(props.runs.length, 'run')}`}
      verb="Rerun"
      onClose={onClose}
      submission={submission}
      command={
        trigger
          ? cliLine('-p', project, 'trigger', 'rerun', trigger.name, ...flags)
          : cliLine('apply', '-f', 'trigger.yaml')
      }
      manifest={runs && manifestOf('Trigger', { name: name ?? '', project }, { rerun, maxConcurrency })}
    >
      <Text size="sm" c="dimmed">
        {areJobs
          ? 'Each job that failed or was cancelled is submitted again, as of the same time.'
          : `Each keeps its parameters and time, and takes ${revision}.`}{' '}
        A new trigger paces them.
      </Text>
      {!areJobs && (
        <Radio.Group aria-label="How" {...form.getInputProps('mode')}>
          <Stack gap={8}>
            <Radio value="RESUME" label="Resume: keep the steps that succeeded and have not changed" data-autofocus />
            <Radio value="RESTART" label="Restart: execute every step" />
          </Stack>
        </Radio.Group>
      )}
      {steps.length > 0 && mode === 'RESUME' && (
        <MultiSelect
          label="From"
          description="These steps execute again, with all that follows them."
          {...stepField}
          {...form.getInputProps('from')}
        />
      )}
      {steps.length > 0 && (
        <MultiSelect
          label="Up to"
          description="Only these steps and those before them."
          {...stepField}
          {...form.getInputProps('upTo')}
        />
      )}
      <SimpleGrid cols={2}>
        <TextInput label="Name" placeholder="Made up" autoComplete="off" {...form.getInputProps('name')} />
        <NumberInput label="At a time" placeholder="10" {...countField} {...form.getInputProps('maxConcurrency')} />
      </SimpleGrid>
    </DialogForm>
  );
}
