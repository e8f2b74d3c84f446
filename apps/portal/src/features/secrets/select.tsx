import { Select, type SelectProps } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import { allPages } from '@slipway/client/pages';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { secretReference } from './env.ts';

const SecretKeys = graphql(`
  query SecretKeys($project: String!, $after: String) {
    project(name: $project) {
      secrets(first: 200, after: $after, sort: { field: NAME, direction: ASC }) {
        nodes { name keys }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

const SharedKeys = graphql(
  'query SharedKeys($project: String!) { sharedSecrets(project: $project) { name type keys } }',
);

/** With `whole` it offers secrets, and not their keys. One that is gone stays visible, so that the API's refusal makes sense. */
export function SecretSelect({ value, onChange, whole, ...field }: SelectProps & { whole?: boolean }): ReactElement {
  const { project } = useProject();
  const { data = [] } = useQuery({
    queryKey: ['SecretKeys', project],
    queryFn: () => allPages(async (after) => (await api.request(SecretKeys, { project, after })).project.secrets),
    meta: { on: ['SECRET'] },
  });
  const shared = (useApi(SharedKeys, { project }).data?.sharedSecrets ?? []).filter(
    ({ name, type }) => (type === 'OPAQUE' || type === 'CLOUD') && !data.some((own) => own.name === name),
  );
  const references = [...data, ...shared].flatMap(({ name, keys }) =>
    whole ? name : keys.map((key) => secretReference(name, key)),
  );
  return (
    <Select
      flex={1}
      searchable
      placeholder="Choose a secret"
      data={[...new Set([...references, ...(value ? [value] : [])])]}
      value={value || null}
      onChange={(reference, option) => onChange?.(reference ?? '', option)}
      nothingFoundMessage="No such secret. Add it under Secrets."
      {...field}
    />
  );
}
