import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Loaded, Loading } from '@/ui/loaded.tsx';
import { Page } from '@/ui/page.tsx';
import { DeploymentQuery, savedSpecOf } from '../query.ts';
import { draftOf } from './draft.ts';
import { DeploymentForm } from './form.tsx';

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
          lead="A change of the model or its server makes a new revision, which takes over by the strategy below."
          crumbs={crumbs}
        >
          <DeploymentForm editing initial={draftOf(name, savedSpecOf(deployment))} />
        </Page>
      )}
    </Loaded>
  );
}
