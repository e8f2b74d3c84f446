import { Autocomplete, Text } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import { type ReactElement, useEffect } from 'react';
import { useApi } from '@/api/api.ts';
import { codeField } from '@/ui/form/form.tsx';
import { Time } from '@/ui/text.tsx';
import { paramsOf } from '../columns.tsx';
import { OriginTag } from '../origin.tsx';
import type { StepChoice, Target } from './draft.ts';

const EarlierRuns = graphql(`
  query EarlierRuns($project: String!, $pipeline: String!, $step: String!) {
    project(name: $project) {
      runs(pipeline: $pipeline, first: 100) { nodes { id createdAt params step(name: $step) { state origin } } }
    }
  }
`);

interface PinProps {
  target: Target;
  choice: StepChoice;
  onChange: (run: string) => void;
}

/** Offers the recent runs in which the step has results, and takes the id of any other. */
export function PinField({ target: { project, pipeline, resume }, choice, onChange }: PinProps): ReactElement {
  const runs = useApi(EarlierRuns, { project, pipeline, step: choice.step }).data?.project.runs.nodes ?? [];
  const offered = runs.flatMap(({ step, ...run }) => (step?.state === 'SUCCEEDED' ? [{ ...run, step }] : []));
  const likeliest = (offered.find(({ id }) => id === resume) ?? offered[0])?.id;
  useEffect(() => {
    if (choice.run === undefined && likeliest) onChange(likeliest);
  }, [choice.run, likeliest, onChange]);
  return (
    <Autocomplete
      size="xs"
      mt={4}
      aria-label={`Run that ${choice.step} is pinned to`}
      placeholder="A run's id"
      {...codeField}
      comboboxProps={{ width: 340, position: 'bottom-end', shadow: 'md' }}
      data={offered.map(({ id }) => id)}
      filter={({ options }) => options}
      renderOption={({ option }) => {
        const run = offered.find(({ id }) => id === option.value);
        return (
          run && (
            <div style={{ minWidth: 0 }}>
              <code>{run.id}</code> <OriginTag of={run.step} />
              <Text size="xs" c="dimmed" truncate>
                <Time at={run.createdAt} /> {paramsOf(run)}
              </Text>
            </div>
          )
        );
      }}
      value={choice.run ?? ''}
      onChange={onChange}
    />
  );
}
