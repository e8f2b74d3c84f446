import { graphql } from '@slipway/client/graphql';
import { IconPencil, IconPlayerPlay, IconPlayerStop } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { formatResources } from '@/lib/format.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction } from '@/ui/action.tsx';
import { Copyable, ManifestPanel } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { LogViewer } from '@/ui/log/log-viewer.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Facts, Page, Panel, Split } from '@/ui/page.tsx';
import { Why } from '@/ui/status/why.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { TextLink, Time } from '@/ui/text.tsx';
import { LineageAction } from '../lineage/links.tsx';
import { SamplesTab } from '../usage/samples.tsx';
import { type Deployment, DeploymentQuery } from './query.ts';
import { ReplicasPanel } from './replicas.tsx';
import { RevisionsTab } from './revisions.tsx';
import { TryIt } from './try-it.tsx';

const Start = graphql(
  'mutation Start($input: StartDeploymentInput!) { startDeployment(input: $input) { deployment { id } } }',
);
const Stop = graphql(
  'mutation Stop($input: StopDeploymentInput!) { stopDeployment(input: $input) { deployment { id } } }',
);
const Delete = graphql(
  'mutation DeleteDeployment($input: DeleteDeploymentInput!) { deleteDeployment(input: $input) { name } }',
);

function DeploymentActions({ deployment: { name, state } }: { deployment: Deployment }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const input = { project, name };
  const stopped = state === 'STOPPED' || state === 'STOPPING';
  return (
    <>
      <DeleteAction
        name={name}
        after={routes.deployments}
        blocked={readOnly}
        consequence="Its endpoint stops answering, and its revisions and logs are gone for good. The model stays."
        run={() => api.request(Delete, { input })}
      />
      {!stopped && (
        <Action
          icon={IconPlayerStop}
          blocked={readOnly}
          run={() => api.request(Stop, { input })}
          confirm={{
            title: `Stop ${name}?`,
            consequence: 'Its endpoint stops answering and its quota is freed. You can start it again.',
            verb: 'Stop',
          }}
        >
          Stop
        </Action>
      )}
      {(stopped || state === 'FAILED') && (
        <Action icon={IconPlayerPlay} blocked={readOnly} run={() => api.request(Start, { input })}>
          {stopped ? 'Start' : 'Start again'}
        </Action>
      )}
      <Action icon={IconPencil} blocked={readOnly} href={routes.editDeployment(name)}>
        Edit
      </Action>
    </>
  );
}

function deviceOf({ device, revision, servingRevision }: Deployment): string | null {
  if (!device || servingRevision?.id !== revision.id) return null;
  if (device === 'cuda') return 'GPU (CUDA)';
  return revision.workload?.resources.gpu ? 'CPU, in place of its GPU. The log says why.' : device.toUpperCase();
}

function RevisionFacts({ deployment }: { deployment: Deployment }): ReactElement {
  const { revision } = deployment;
  const { routes } = useProject();
  const { modelVersion: version, batching } = revision;
  return (
    <Panel title={`Revision ${revision.number}`} actions={<LineageAction look="small" of={revision.id} />} padded>
      <Facts
        of={{
          Model: version && (
            <TextLink href={routes.model(version.model.name, version.version)}>
              {version.model.name} v{version.version}
            </TextLink>
          ),
          URI: <code>{revision.modelUri}</code>,
          Follows: deployment.follows && 'Each move of the alias rolls out a new revision',
          Runtime: revision.runtime,
          Instance: (
            <>
              {revision.instanceType}{' '}
              <span className="muted">{revision.workload && formatResources(revision.workload.resources)}</span>
            </>
          ),
          Device: deviceOf(deployment),
          Replicas: deployment.replicas.min,
          Volumes: revision.workload?.volumes.join(', '),
          Batching: batching.maxSize > 1 ? `Up to ${batching.maxSize} rows, ${batching.maxWaitMs} ms wait` : 'Off',
          Made: (
            <>
              <Time at={revision.createdAt} /> by {revision.createdBy.username}
            </>
          ),
        }}
      />
    </Panel>
  );
}

function DeploymentView({ deployment }: { deployment: Deployment }): ReactElement {
  const { routes } = useProject();
  const { name, state, url, revision, manifest } = deployment;
  const tabs = [
    { id: 'try', label: 'Try it', content: <TryIt deployment={deployment} /> },
    { id: 'log', label: 'Log', content: revision.workload && <LogViewer workload={revision.workload} /> },
    { id: 'resources', label: 'Resources', content: revision.workload && <SamplesTab workload={revision.workload} /> },
    { id: 'revisions', label: 'Revisions', count: revision.number, content: <RevisionsTab name={name} /> },
    { id: 'manifest', label: 'Manifest', content: <ManifestPanel manifest={manifest} /> },
  ];
  return (
    <Page
      title={name}
      state={state}
      lead={<Copyable label="endpoint">{`${url}/infer`}</Copyable>}
      crumbs={[{ label: 'Deployments', href: routes.deployments }]}
      actions={<DeploymentActions deployment={deployment} />}
    >
      <Why subject="deployment" of={{ ...deployment, queuePosition: revision.workload?.queuePosition }} />
      {deployment.followProblem && (
        <Notice tone="warning" title={`It could not follow ${deployment.follows}`}>
          {deployment.followProblem}
        </Notice>
      )}
      <Split
        aside={
          <>
            <RevisionFacts deployment={deployment} />
            <ReplicasPanel deployment={deployment} />
          </>
        }
      >
        <UrlTabs tabs={tabs} initial={state === 'FAILED' ? 'log' : 'try'} />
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
