import { useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { useProject } from '@/shell/project.tsx';
import { Page } from '@/ui/page.tsx';
import { blankDeployment } from './draft.ts';
import { DeploymentForm } from './form.tsx';

export function NewDeploymentPage(): ReactElement {
  const { routes } = useProject();
  const params = useSearchParams();
  return (
    <Page title="New deployment" crumbs={[{ label: 'Deployments', href: routes.deployments }]}>
      <DeploymentForm
        initial={{ ...blankDeployment, name: params.get('name') ?? '', modelUri: params.get('modelUri') ?? '' }}
      />
    </Page>
  );
}
