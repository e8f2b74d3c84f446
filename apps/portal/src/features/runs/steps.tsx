import { Button, Group, SegmentedControl } from '@mantine/core';
import type { ReactElement } from 'react';
import { useUrlState } from '@/lib/use-url-state.ts';
import { Panel } from '@/ui/page.tsx';
import { adviceFor } from '@/ui/status/advice.ts';
import { lookOf } from '@/ui/status/states.ts';
import { Tag } from '@/ui/text.tsx';
import { type Face, StepGraph } from '../pipelines/graph/graph.tsx';
import { OriginTag, reuseOf } from './origin.tsx';
import type { Run, RunStep } from './query.ts';
import { Timeline } from './timeline/timeline.tsx';

function captionOf({ state, reason, itemCount, itemsDone }: RunStep): string {
  if (state === 'RUNNING' && itemCount !== null) return `${itemsDone} of ${itemCount} items done`;
  if (state === 'WAITING' && reason) return adviceFor(reason, 'step').title;
  return lookOf(state).label;
}

function faceOf(step: RunStep): Face {
  const { icon, tone, spins } = lookOf(step.state);
  const { state, fansOut, itemCount, isExitHandler } = step;
  const note = isExitHandler ? 'On exit' : fansOut && state !== 'RUNNING' && `× ${itemCount ?? '?'}`;
  const tag = reuseOf(step) ? <OriginTag of={step} /> : note && state !== 'WAITING' && <Tag>{note}</Tag>;
  return { icon, tone, spins, caption: captionOf(step), tag };
}

interface StepsProps {
  run: Run;
  selected: string | undefined;
  onSelect: (name: string) => void;
}

/** How many steps are in each state. Pressing a count goes to the next such step. */
function Tally({ run, selected, onSelect }: StepsProps): ReactElement {
  const groups = Map.groupBy(run.steps, (step) => reuseOf(step)?.label ?? lookOf(step.state).label);
  return (
    <Group gap={0}>
      {[...groups].map(([label, steps]) => {
        const next = steps[(steps.findIndex(({ name }) => name === selected) + 1) % steps.length] as RunStep;
        const { icon: Icon, tone } = { ...lookOf(next.state), ...reuseOf(next) };
        return (
          <Button
            key={label}
            variant="subtle"
            color="gray"
            c="var(--text)"
            h={28}
            px={7}
            fz={12.5}
            fw={400}
            data-tone={tone}
            title="Go to the next such step"
            onClick={() => onSelect(next.name)}
          >
            <Icon size={14} style={{ color: 'var(--tone)', marginRight: 4 }} aria-hidden />
            {steps.length.toLocaleString('en')} {label.toLowerCase()}
          </Button>
        );
      })}
    </Group>
  );
}

export function StepsPanel(props: StepsProps): ReactElement {
  const { run, selected, onSelect } = props;
  const [params, update] = useUrlState();
  const view = params.get('view') === 'timeline' ? 'timeline' : 'graph';
  const views = [
    { value: 'graph', label: 'Graph' },
    { value: 'timeline', label: 'Timeline' },
  ];
  const choice = (
    <SegmentedControl
      size="xs"
      aria-label="Show as"
      data={views}
      value={view}
      onChange={(value) => update({ view: value === 'graph' ? null : value }, 'replace')}
    />
  );
  const shared = { selected, onSelect, tools: <Tally {...props} /> };
  return (
    <Panel title="Steps" actions={choice}>
      {view === 'graph' ? (
        <StepGraph steps={run.steps} faceOf={faceOf} {...shared} />
      ) : (
        <Timeline run={run} {...shared} />
      )}
    </Panel>
  );
}
