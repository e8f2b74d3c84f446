import { useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { useProject } from '@/shell/project.tsx';
import { Page } from '@/ui/page.tsx';
import { newDraft } from './draft.ts';
import { DeploymentForm } from './form.tsx';

export function NewDeploymentPage(): ReactElement {
  const { routes } = useProject();
  const params = useSearchParams();
  const settings = { 'model-uri': params.get('modelUri') ?? '', server: params.get('server') ?? '' };
  return (
    <Page title="New deployment" crumbs={[{ label: 'Deployments', href: routes.deployments }]}>
      <DeploymentForm initial={newDraft(params.get('name') ?? '', settings)} />
    </Page>
  );
}
