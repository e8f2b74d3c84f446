import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { ReactElement, ReactNode } from 'react';
import { formatSize } from '@/lib/format.ts';
import { Panel } from '@/ui/page.tsx';
import { Stats, UseStat } from '@/ui/stats.tsx';

export const QuotaUse = graphql(`
  fragment QuotaUse on Group {
    name quota { cpu memory gpu } borrowLimit { cpu memory gpu } reserved { cpu memory gpu }
    storageQuota storageUsed maxDeployments activeDeployments waitingCount
  }
`);

export const resources = [
  { key: 'cpu', label: 'CPU', format: String },
  { key: 'memory', label: 'Memory', format: formatSize },
  { key: 'gpu', label: 'GPU', format: String },
] as const;

export function QuotaPanel({
  group,
  actions,
}: {
  group: FragmentOf<typeof QuotaUse>;
  actions?: ReactNode;
}): ReactElement {
  return (
    <Panel title={`Reserved by group ${group.name}`} actions={actions}>
      <Stats>
        {resources.map(({ key, label, format }) => (
          <UseStat
            key={key}
            label={label}
            used={group.reserved[key]}
            most={group.quota[key]}
            format={format}
            more={group.borrowLimit[key] > 0 ? `, ${format(group.borrowLimit[key])} to borrow` : ''}
          />
        ))}
        <UseStat label="Storage" used={group.storageUsed} most={group.storageQuota} format={formatSize} />
        {group.maxDeployments !== null && (
          <UseStat label="Deployments" used={group.activeDeployments} most={group.maxDeployments} />
        )}
      </Stats>
    </Panel>
  );
}
