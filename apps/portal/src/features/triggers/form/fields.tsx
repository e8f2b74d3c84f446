/** Parts that several sections of the form have. */
import { Group, Select, type SelectProps } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { allPages } from '@slipway/client/pages';
import { IconX } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import { api } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import type { Parameter } from '../../runs/launch/draft.ts';
import { ParamField } from '../../runs/launch/param-field.tsx';
import { textOf } from '../../runs/words.ts';
import classes from '../triggers.module.css';
import type { ParamTexts, TriggerDraft } from './draft.ts';

export type Form = UseFormReturnType<TriggerDraft>;

const PipelineNames = graphql(`
  query PipelineNames($project: String!, $after: String) {
    project(name: $project) {
      pipelines(first: 200, after: $after, sort: { field: NAME, direction: ASC }) {
        nodes { name } pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

export const optionsOf = (words: Record<string, string>): { value: string; label: string }[] =>
  Object.entries(words).map(([value, label]) => ({ value, label }));

export function PipelineSelect({ value, ...field }: SelectProps): ReactElement {
  const { project } = useProject();
  const { data = [] } = useQuery({
    queryKey: ['PipelineNames', project],
    queryFn: () => allPages(async (after) => (await api.request(PipelineNames, { project, after })).project.pipelines),
    meta: { on: ['PIPELINE'] },
  });
  return (
    <Select
      searchable
      limit={100}
      placeholder="Choose a pipeline"
      nothingFoundMessage="No such pipeline. Apply it first."
      data={[...new Set([...data.map(({ name }) => name), ...(value ? [value] : [])])]}
      value={value || null}
      {...field}
    />
  );
}

interface ParamsProps {
  form: Form;
  parameters: Parameter[];
  /** Where the form holds the `texts`. */
  path: string;
  texts: ParamTexts;
  /** What a set takes where it says nothing. */
  inherited?: ParamTexts;
}

const own = (texts: ParamTexts, name: string): string | undefined =>
  Object.hasOwn(texts, name) ? texts[name] : undefined;

export function Params({ form, parameters, path, texts, inherited = {} }: ParamsProps): ReactNode {
  return parameters.map((parameter) => {
    const { name } = parameter;
    const usual = own(inherited, name) ?? (parameter.default === null ? undefined : textOf(parameter.default));
    function change(text: string): void {
      const { [name]: _, ...others } = texts;
      // Emptying a field that has no usual value takes back what was typed, and does not give an empty text.
      form.setFieldValue(path, text === (usual ?? '') ? others : { ...texts, [name]: text });
      form.clearFieldError(`${path}.${name}`);
    }
    return (
      <ParamField
        key={name}
        takesExpressions
        parameter={parameter}
        value={own(texts, name) ?? usual ?? ''}
        usual={usual}
        error={form.errors[`${path}.${name}`]}
        onChange={change}
      />
    );
  });
}

/** One of several, with fields of its own. */
export function Card({
  label,
  onRemove,
  children,
}: {
  label: string;
  onRemove: () => void;
  children: ReactNode;
}): ReactElement {
  return (
    <fieldset className={classes.inset} aria-label={label}>
      <Group justify="space-between" fw={600} fz="sm">
        {label}
        <Action look="icon" icon={IconX} onClick={onRemove}>{`Remove ${label.toLowerCase()}`}</Action>
      </Group>
      {children}
    </fieldset>
  );
}
