import { Select } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { formatResources } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';

const Catalog = graphql(`
  query Catalog($project: String!) {
    instanceTypes(project: $project) { name description resources { cpu memory gpu } }
    images(project: $project) { name description requirements }
  }
`);

interface Field {
  value?: string;
  onChange: (value: string | null) => void;
}

interface Choice {
  value: string;
  label: string;
  description: string | null;
}

function useCatalog() {
  return useApi(Catalog, { project: useProject().project }).data;
}

/** A value that the catalog does not offer stays visible, so that the API's refusal makes sense. */
export function CatalogSelect({
  label,
  choices = [],
  field,
}: {
  label: string;
  choices?: Choice[];
  field: Field;
}): ReactElement {
  const { value = '' } = field;
  const current = choices.find((choice) => choice.value === value);
  return (
    <Select
      label={label}
      description={current?.description}
      data={current ? choices : [{ value, label: value }, ...choices]}
      {...field}
    />
  );
}

export function InstanceTypeSelect(field: Field): ReactElement {
  const choices = useCatalog()?.instanceTypes.map(({ name, description, resources }) => ({
    value: name,
    label: `${name} (${formatResources(resources)})`,
    description,
  }));
  return <CatalogSelect label="Instance type" choices={choices} field={field} />;
}

export function ImageSelect(field: Field): ReactElement {
  const choices = useCatalog()?.images.map(({ name, description, requirements }) => ({
    value: name,
    label: name,
    description: description ?? requirements.join(', '),
  }));
  return <CatalogSelect label="Image" choices={choices} field={field} />;
}
