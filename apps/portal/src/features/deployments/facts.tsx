import type { ReactElement } from 'react';
import { formatResources, formatSize } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Facts, Panel } from '@/ui/page.tsx';
import { TextLink, Time } from '@/ui/text.tsx';
import { LineageAction } from '../lineage/links.tsx';
import { type Deployment, savedSpecOf } from './query.ts';
import { formatMilliseconds } from './words.ts';

function deviceOf({ device, revision, servingRevision }: Deployment): string | null {
  if (!device || servingRevision?.id !== revision.id) return null;
  if (device === 'cuda') return 'GPU (CUDA)';
  return revision.workload?.resources.gpu ? 'CPU, in place of its GPU. The log says why.' : device.toUpperCase();
}

function batchingOf({ maxSize, maxWaitMs, rowWise }: Deployment['revision']['batching']): string {
  if (maxSize === 1) return 'Off';
  return rowWise === false
    ? 'Off, unless its rows are declared independent'
    : `Up to ${maxSize} rows, ${maxWaitMs} ms wait`;
}

export function RevisionFacts({ deployment }: { deployment: Deployment }): ReactElement {
  const { revision, hostedModel } = deployment;
  const { routes } = useProject();
  const { modelVersion: version, batching, workload, server } = revision;
  const { container, parameters = {} } = savedSpecOf(deployment);
  return (
    <Panel title={`Revision ${revision.number}`} actions={<LineageAction look="small" of={revision.id} />} padded>
      <Facts
        of={{
          Model: version && (
            <TextLink href={routes.model(version.model.name, version.version)}>
              {version.model.name} v{version.version}
            </TextLink>
          ),
          URI: revision.modelUri && <code>{revision.modelUri}</code>,
          Follows: deployment.follows && 'Each move of the alias rolls out a new revision',
          Runtime: revision.runtime,
          Image: container?.image,
          Parameters: Object.entries(parameters)
            .map(([name, value]) => `${name}=${value}`)
            .join(', '),
          Python: revision.environment?.python,
          Server: server && <TextLink href={routes.deployment(server.name)}>{server.name}</TextLink>,
          Memory: hostedModel?.memoryBytes ? formatSize(hostedModel.memoryBytes) : null,
          'Loads in': hostedModel?.loadMs ? formatMilliseconds(hostedModel.loadMs) : null,
          Instance: workload && (
            <>
              {revision.instanceType} <span className="muted">{formatResources(workload.resources)}</span>
            </>
          ),
          Device: deviceOf(deployment),
          Volumes: workload?.volumes.join(', '),
          Batching: !revision.memoryBudget && batchingOf(batching),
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
