import { MultiSelect, Select } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { humanize } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';

const VolumeChoices = graphql('query VolumeChoices($project: String!) { volumes(project: $project) { name } }');

export function PrioritySelect(field: object): ReactElement {
  const data = ['LOW', 'NORMAL', 'HIGH'].map((value) => ({ value, label: humanize(value) }));
  return <Select label="Priority" description="Within your group's queue." data={data} {...field} />;
}

interface VolumesField {
  /** Undefined is all that the group has. */
  value?: string[] | undefined;
  onChange: (names: string[]) => void;
}

export function VolumesSelect({ value, ...field }: VolumesField): ReactElement | null {
  const names = useApi(VolumeChoices, { project: useProject().project }).data?.volumes.map(({ name }) => name) ?? [];
  const data = [...new Set([...names, ...(value ?? [])])];
  if (data.length === 0) return null;
  return (
    <MultiSelect
      label="Volumes"
      description="Volume x is at $SLIPWAY_VOLUMES/x."
      data={data}
      value={value ?? names}
      {...field}
    />
  );
}
