import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { ReactElement, ReactNode } from 'react';
import { formatSize } from '@/lib/format.ts';
import { Panel } from '@/ui/page.tsx';
import { Stat, Stats } from '@/ui/stats.tsx';

export const QuotaUse = graphql(
  'fragment QuotaUse on Group { name quota { cpu memory gpu } reserved { cpu memory gpu } }',
);

const resources = [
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
        {resources.map(({ key, label, format }) => {
          const [used, most] = [group.reserved[key], group.quota[key]];
          const share = most ? used / most : 0;
          return (
            <Stat
              key={key}
              label={label}
              note={most === null ? 'no limit' : `of ${format(most)}`}
              share={share}
              tone={share >= 0.9 ? 'warning' : 'accent'}
            >
              {format(used)}
            </Stat>
          );
        })}
      </Stats>
    </Panel>
  );
}
