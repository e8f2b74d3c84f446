import type { DeploymentSpec } from '@slipway/specs/kinds/deployment';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { formatTimeout } from '@/lib/format.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Loaded, Loading } from '@/ui/loaded.tsx';
import { Page } from '@/ui/page.tsx';
import { toEnvRows } from '../secrets/env.ts';
import { ANY_RUNTIME, type DeploymentDraft } from './draft.ts';
import { DeploymentForm } from './form.tsx';
import { type Deployment, DeploymentQuery } from './query.ts';

function draftOf({ name, manifest, revision }: Deployment): DeploymentDraft {
  // The revision holds what was resolved. Only the manifest tells whether the user had chosen it.
  const { runtime = ANY_RUNTIME, replicas, followAlias = false } = (manifest as { spec: Partial<DeploymentSpec> }).spec;
  return {
    name,
    runtime,
    modelUri: revision.modelUri ?? '',
    followAlias,
    instanceType: revision.instanceType,
    replicas: replicas?.min ?? 1,
    maxReplicas: replicas?.max,
    ...revision.batching,
    allowCpuFallback: revision.allowCpuFallback,
    readyTimeout: formatTimeout(revision.readyTimeoutSeconds),
    priority: revision.workload?.priority ?? 'NORMAL',
    volumes: revision.workload?.volumes ?? [],
    env: toEnvRows(revision.env),
  };
}

export function EditDeploymentPage(): ReactElement {
  const { project, routes } = useProject();
  const name = useParam('name');
  const query = useApi(DeploymentQuery, { project, name });
  const crumbs = [
    { label: 'Deployments', href: routes.deployments },
    { label: name, href: routes.deployment(name) },
  ];
  // A form that started from a cached answer would undo what was changed since.
  if (!query.isFetchedAfterMount) return <Loading />;
  return (
    <Loaded query={query}>
      {({ project: { deployment } }) => (
        <Page
          title={`Edit ${name}`}
          lead="Saving makes a new revision. The one that serves now goes on until that is ready."
          crumbs={crumbs}
        >
          <DeploymentForm editing initial={draftOf(deployment)} />
        </Page>
      )}
    </Loaded>
  );
}
