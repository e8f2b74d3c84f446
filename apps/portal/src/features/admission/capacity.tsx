import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { count, formatResources } from '@/lib/format.ts';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { Stats, UseStat } from '@/ui/stats.tsx';
import { resources } from '../overview/quota.tsx';

const Capacity = graphql(`
  query Capacity {
    capacity { machines { count resources { cpu memory gpu } } limit { cpu memory gpu } reserved { cpu memory gpu } }
  }
`);

export function CapacityPanel(): ReactElement {
  const { data, error, refetch } = useApi(Capacity, {}, { on: ['PLATFORM'], every: 60_000 });
  if (!data) return <Panel title="Capacity">{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;
  const { machines, limit, reserved } = data.capacity;
  const measured = machines
    ? `${count(machines.count, 'machine')} with ${formatResources(machines.resources)}`
    : 'No worker has looked at the machines yet';
  return (
    <Panel title="Capacity" actions={<span className="muted">{measured}</span>}>
      <Stats>
        {resources.map(({ key, label, format }) => (
          <UseStat
            key={key}
            label={`${label} reserved`}
            used={reserved[key]}
            most={limit[key] ?? machines?.resources[key] ?? null}
            more={limit[key] === null ? '' : ', as set'}
            format={format}
          />
        ))}
      </Stats>
    </Panel>
  );
}
