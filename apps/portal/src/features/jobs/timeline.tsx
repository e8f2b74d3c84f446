import type { ReactElement } from 'react';
import { formatDuration } from '@/lib/format.ts';
import { useNow } from '@/lib/use-now.ts';
import { Panel } from '@/ui/page.tsx';
import { Stat, Stats } from '@/ui/stats.tsx';
import { lookOf } from '@/ui/status/states.ts';
import { phasesOf } from './phases.ts';
import type { Job } from './query.ts';

export function Timeline({ job }: { job: Job }): ReactElement {
  const phases = phasesOf(job, useNow(job.finishedAt ? null : 100));
  const last = phases.findLast(({ ms }) => ms !== undefined);
  return (
    <Panel>
      <Stats>
        {phases.map((phase) => (
          <Stat
            key={phase.label}
            label={phase.label}
            offset={phase.offset}
            share={phase.share}
            tone={phase === last ? lookOf(job.state).tone : 'neutral'}
          >
            {phase.ms === undefined ? '–' : formatDuration(phase.ms)}
          </Stat>
        ))}
      </Stats>
    </Panel>
  );
}
