import { graphql } from '@slipway/client/graphql';
import { allPages } from '@slipway/client/pages';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { ChoiceFilter } from '@/ui/table/filters.tsx';
import type { List } from '@/ui/table/use-list.ts';

const TriggerNames = graphql(`
  query TriggerNames($project: String!, $pipeline: String, $after: String) {
    project(name: $project) {
      triggers(pipeline: $pipeline, first: 200, after: $after, sort: { field: NAME, direction: ASC }) {
        nodes { name } pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

interface TriggerFilterProps {
  list: Pick<List<string>, 'get' | 'set'>;
  pipeline?: string;
}

/** For a list of runs or jobs. Without a trigger to choose, it is not there. */
export function TriggerFilter({ list, pipeline }: TriggerFilterProps): ReactNode {
  const { project } = useProject();
  const { data = [] } = useQuery({
    queryKey: ['TriggerNames', project, pipeline],
    queryFn: () =>
      allPages(async (after) => (await api.request(TriggerNames, { project, pipeline, after })).project.triggers),
    meta: { on: ['TRIGGER'] },
  });
  const names = new Set([...data.map(({ name }) => name), list.get('trigger') ?? []].flat());
  const options = [...names].filter((name) => name !== '*').map((name) => ({ value: name, label: name }));
  return (
    options.length > 0 && (
      <ChoiceFilter exact list={list} name="trigger" label="Trigger" any="Any trigger" options={options} />
    )
  );
}
