import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { ProjectRoutes } from '@/lib/routes.ts';
import { StatusCell } from '@/ui/status/why.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import type { CommonField } from '@/ui/table/use-list.ts';

export const DeploymentRow = graphql(`
  fragment DeploymentRow on Deployment {
    name state reason message readyReplicas wantedReplicas createdAt revision { number modelUri runtime memoryBudget server { name } }
  }
`);

export function deploymentColumns(routes: ProjectRoutes) {
  return {
    name: {
      header: 'Name',
      sort: 'NAME',
      cell: ({ name, revision }) => (
        <RowName
          href={routes.deployment(name)}
          detail={revision.memoryBudget ? 'Shared server' : <code>{revision.modelUri}</code>}
        >
          {name}
        </RowName>
      ),
    },
    state: { header: 'State', width: 200, cell: (deployment) => <StatusCell subject="deployment" of={deployment} /> },
    runtime: { header: 'Runtime', width: 130, secondary: true, cell: ({ revision }) => revision.runtime },
    revision: {
      header: 'Revision',
      width: 80,
      align: 'right',
      secondary: true,
      cell: ({ revision }) => revision.number,
    },
    replicas: {
      header: 'Replicas',
      width: 80,
      align: 'right',
      secondary: true,
      cell: ({ readyReplicas, wantedReplicas, revision }) =>
        revision.server ? 'Shared' : `${readyReplicas} of ${wantedReplicas}`,
    },
    created: createdColumn,
  } satisfies Record<string, Column<FragmentOf<typeof DeploymentRow>, CommonField>>;
}
