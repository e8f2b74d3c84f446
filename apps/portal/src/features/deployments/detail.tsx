import type { ReactElement, ReactNode } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Copyable, ManifestPanel } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Page, Split } from '@/ui/page.tsx';
import { Why } from '@/ui/status/why.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { SamplesTab } from '../usage/samples.tsx';
import { DeploymentActions } from './actions.tsx';
import { RevisionFacts } from './facts.tsx';
import { HostedModelsTab } from './hosted-models.tsx';
import { Configure } from './mutations.ts';
import { type Deployment, DeploymentQuery } from './query.ts';
import { ReplicasPanel, RevisionLog } from './replicas.tsx';
import { RevisionsTab } from './revisions.tsx';
import { RolloutPanel } from './rollout.tsx';
import { SettingsTab } from './settings.tsx';
import { TrafficTab } from './traffic.tsx';
import { TryIt } from './try-it.tsx';

function Mismatches({ deployment: { revision } }: { deployment: Deployment }): ReactNode {
  const lines = (revision.environment?.mismatches ?? []).map(
    ({ name, wanted, installed, source, reason }) =>
      `${source} asks for ${name} ${wanted}, and it has ${installed ?? 'none'}. ${reason}`,
  );
  return (
    lines.length > 0 && (
      <Notice tone="warning" title="It is not served with all that the model asks for">
        {lines.join('\n')}
      </Notice>
    )
  );
}

function Story({ deployment }: { deployment: Deployment }): ReactNode {
  const { project, readOnly } = useProject();
  const { name, state, reason, revision } = deployment;
  // The rollout's panel tells these.
  if (reason === 'CANARY' || reason === 'PAUSED') return null;
  const recreate = state === 'UPDATING' && (reason === 'QUOTA' || reason === 'CAPACITY') && (
    <Action
      look="small"
      blocked={readOnly}
      run={() => api.request(Configure, { input: { project, name, strategy: 'RECREATE' } })}
    >
      Switch to recreate
    </Action>
  );
  return (
    <Why
      subject="deployment"
      of={{ ...deployment, queuePosition: revision.workload?.queuePosition }}
      actions={recreate}
    />
  );
}

function DeploymentView({ deployment }: { deployment: Deployment }): ReactElement {
  const { routes } = useProject();
  const { name, state, url, revision, manifest } = deployment;
  const { workload, memoryBudget, server } = revision;
  const tabs = [
    memoryBudget
      ? { id: 'models', label: 'Models', content: <HostedModelsTab name={name} /> }
      : { id: 'try', label: 'Try it', content: <TryIt deployment={deployment} /> },
    { id: 'traffic', label: 'Traffic', content: <TrafficTab name={name} hasReplicas={!server} /> },
    { id: 'log', label: 'Log', content: <RevisionLog of={revision} /> },
    ...(workload ? [{ id: 'resources', label: 'Resources', content: <SamplesTab workload={workload} /> }] : []),
    { id: 'revisions', label: 'Revisions', content: <RevisionsTab deployment={deployment} /> },
    { id: 'settings', label: 'Settings', content: <SettingsTab deployment={deployment} /> },
    { id: 'manifest', label: 'Manifest', content: <ManifestPanel manifest={manifest} /> },
  ];
  return (
    <Page
      title={name}
      state={state}
      lead={
        memoryBudget ? (
          'A shared server, which hosts the models of other deployments.'
        ) : (
          <Copyable label="endpoint">{`${url}/infer`}</Copyable>
        )
      }
      crumbs={[{ label: 'Deployments', href: routes.deployments }]}
      actions={<DeploymentActions deployment={deployment} />}
    >
      <Story deployment={deployment} />
      {deployment.followProblem && (
        <Notice tone="warning" title={`It could not follow ${deployment.follows}`}>
          {deployment.followProblem}
        </Notice>
      )}
      <Mismatches deployment={deployment} />
      {deployment.canPromote && <RolloutPanel deployment={deployment} />}
      <Split
        aside={
          <>
            <RevisionFacts deployment={deployment} />
            {!server && <ReplicasPanel deployment={deployment} />}
          </>
        }
      >
        <UrlTabs tabs={tabs} initial={state === 'FAILED' && workload ? 'log' : undefined} />
      </Split>
    </Page>
  );
}

export function DeploymentPage(): ReactElement {
  const query = useApi(
    DeploymentQuery,
    { project: useProject().project, name: useParam('name') },
    { on: ['DEPLOYMENT'] },
  );
  return <Loaded query={query}>{({ project }) => <DeploymentView deployment={project.deployment} />}</Loaded>;
}
