import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Notice } from '@/ui/notice.tsx';
import { resources } from '../overview/quota.tsx';
import { outlookFor } from './outlook.ts';

const Room = graphql(`
  query Room($project: String!) {
    instanceTypes(project: $project) { name resources { cpu memory gpu } }
    project(name: $project) {
      group {
        name waitingCount quota { cpu memory gpu } memberQuota { cpu memory gpu } borrowLimit { cpu memory gpu }
        reserved { cpu memory gpu } reservedByMe { cpu memory gpu }
      }
    }
  }
`);

const outlooks = {
  fits: { tone: 'success', title: 'It fits the quota' },
  borrows: { tone: 'info', title: "It would borrow other groups' idle quota, and may be preempted" },
  waits: { tone: 'warning', title: 'It will wait for quota' },
  never: { tone: 'warning', title: 'It is larger than the quota' },
} as const;

/** What is left of the quota, before anything is submitted. With `replicas` it is for servers, which cannot borrow. */
export function QuotaPreview({
  instanceType,
  replicas,
}: {
  instanceType: string;
  replicas?: number;
}): ReactElement | null {
  const { data } = useApi(Room, { project: useProject().project }, { on: ['JOB', 'RUN', 'DEPLOYMENT'], every: 10_000 });
  const size = data?.instanceTypes.find(({ name }) => name === instanceType)?.resources;
  if (!data || !size) return null;
  const { group } = data.project;
  const leftOf = (limits: typeof group.quota, used: typeof group.reserved): string =>
    resources
      .flatMap(({ key, label, format }) => {
        const most = limits[key];
        const left = Number(Math.max(0, (most ?? 0) - used[key]).toFixed(3));
        return most === null ? [] : `${format(left)} of ${format(most)} ${key === 'memory' ? 'memory' : label}`;
      })
      .join(', ');
  const [ours, mine] = [leftOf(group.quota, group.reserved), leftOf(group.memberQuota, group.reservedByMe)];
  if (!ours && !mine) return null;

  const times = replicas ?? 1;
  const need = { cpu: size.cpu * times, memory: size.memory * times, gpu: size.gpu * times };
  const lines = [
    ours && `Free in group ${group.name}: ${ours}.`,
    mine && `Free for you: ${mine}.`,
    group.waitingCount > 0 && `The group's queue holds ${count(group.waitingCount, 'workload')}.`,
  ];
  return (
    <Notice {...outlooks[outlookFor(need, group, replicas === undefined)]}>{lines.filter(Boolean).join('\n')}</Notice>
  );
}
