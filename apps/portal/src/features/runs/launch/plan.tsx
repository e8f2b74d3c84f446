import { Select } from '@mantine/core';
import { IconCircle } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { Panel } from '@/ui/page.tsx';
import status from '@/ui/status/status.module.css';
import { ChoiceFilter } from '@/ui/table/filters.tsx';
import { PAGE_SIZE, pageInOrder } from '@/ui/table/list-params.ts';
import { ListTable } from '@/ui/table/list-table.tsx';
import table from '@/ui/table/table.module.css';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { Tag } from '@/ui/text.tsx';
import { type Face, StepGraph } from '../../pipelines/graph/graph.tsx';
import type { Linked } from '../../pipelines/graph/layout.ts';
import { OPTIONS, type StepChoice, type Target } from './draft.ts';
import { type Outlook, outlooks } from './outlook.ts';
import { PinField } from './pin.tsx';

const optionLabels = { from: 'Resume from here', force: 'Force', pin: 'Pin', skip: 'Skip' };
const UNKNOWN: Face = { icon: IconCircle, tone: 'neutral', caption: 'Not known yet' };

interface PlanProps {
  steps: Linked[];
  outlook: Outlook;
  choices: StepChoice[];
  inert: boolean;
}

function faceIn({ steps }: Outlook, name: string): Face {
  const foreseen = steps.get(name);
  return foreseen ? outlooks[foreseen.outlook] : UNKNOWN;
}

function summaryOf({ steps, error }: Outlook): string {
  if (error) return 'The preview follows once the run can start';
  if (steps.size === 0) return 'Finding out what would execute…';
  const groups = Map.groupBy(steps.values(), ({ outlook }) => outlook);
  const parts = Object.entries(outlooks).flatMap(([outlook, { caption }]) => {
    const amount = groups.get(outlook as keyof typeof outlooks)?.length;
    if (outlook === 'EXECUTE') return `${amount ?? 0} of ${steps.size} will execute`;
    return amount ? `${amount} ${caption.toLowerCase()}` : [];
  });
  return parts.join(' · ');
}

/** Choosing a step narrows the table of options to it. */
export function PlanGraph({ steps, outlook, choices, inert }: PlanProps): ReactElement {
  const list = useList({ ...byName, prefix: 'steps.' });
  const [first] = useState(choices[0]?.step);
  function faceOf({ name }: Linked): Face {
    const option = choices.find(({ step }) => step === name)?.option;
    return { ...faceIn(outlook, name), tag: (option === 'force' || option === 'from') && <Tag>Forced</Tag> };
  }
  return (
    <div inert={inert} aria-busy={outlook.isStale}>
      <Panel>
        <StepGraph
          steps={steps}
          faceOf={faceOf}
          selected={steps.find(({ name }) => name === (list.get('q') ?? first))?.name}
          onSelect={(name) => list.set('q', name === list.get('q') ? null : name)}
          tools={
            <output aria-label="Preview" className={outlook.isStale ? 'muted' : undefined} style={{ fontWeight: 500 }}>
              {summaryOf(outlook)}
            </output>
          }
        />
      </Panel>
    </div>
  );
}

export function PlanTable({
  target,
  steps,
  outlook,
  choices,
  inert,
  onChange,
}: PlanProps & { target: Target; onChange: (choices: StepChoice[]) => void }): ReactElement {
  const list = useList({ ...byName, prefix: 'steps.', filters: ['outlook'] });
  const set = (step: string, choice?: StepChoice): void =>
    onChange([...choices.filter((other) => other.step !== step), ...(choice ? [choice] : [])]);
  const options = OPTIONS.filter((option) => option !== 'from' || target.resume).map((value) => ({
    value,
    label: optionLabels[value],
  }));
  const columns: Column<Linked, CommonField>[] = [
    {
      header: 'Step',
      cell: ({ name, isExitHandler }) => <RowName detail={isExitHandler && 'On exit'}>{name}</RowName>,
    },
    {
      header: 'What happens',
      cell({ name }) {
        const { icon: Icon, tone, caption } = faceIn(outlook, name);
        const foreseen = outlook.steps.get(name);
        const why = foreseen?.message ?? (foreseen?.outlook === 'MAYBE' && 'That depends on the results before it.');
        return (
          <>
            <span className={status.status} data-tone={tone}>
              <Icon size={15} aria-hidden />
              {caption}
            </span>
            {why && (
              <span className={table.detail} style={{ whiteSpace: 'normal' }}>
                {why}
              </span>
            )}
          </>
        );
      },
    },
    {
      header: 'For this run',
      width: 220,
      cell({ name: step }) {
        const choice = choices.find((each) => each.step === step);
        return (
          <>
            <Select
              size="xs"
              aria-label={`Option for ${step}`}
              data={[{ value: 'none', label: 'As usual' }, ...options]}
              value={choice?.option ?? 'none'}
              onChange={(value) => {
                const option = OPTIONS.find((each) => each === value);
                set(step, option && { step, option });
              }}
            />
            {choice?.option === 'pin' && (
              <PinField target={target} choice={choice} onChange={(run) => set(step, { ...choice, run })} />
            )}
          </>
        );
      },
    },
  ];
  const [search, wanted] = [list.get('q')?.toLowerCase() ?? '', list.get('outlook')?.toUpperCase()];
  // The step whose menu led here must be on the first page.
  const [first] = useState(steps.length > PAGE_SIZE ? choices[0]?.step : undefined);
  const rank = ({ name, isExitHandler }: Linked): number => (name === first ? -1 : Number(isExitHandler));
  const found = steps
    .toSorted((left, right) => rank(left) - rank(right))
    .filter(({ name }) => name.includes(search) && (!wanted || outlook.steps.get(name)?.outlook === wanted));
  return (
    // Enter in the search box must not start the run.
    <div
      inert={inert}
      onKeyDownCapture={(event) =>
        event.key === 'Enter' && event.target instanceof HTMLInputElement && event.preventDefault()
      }
    >
      <ListTable
        title="Steps"
        actions={<span className="muted">{summaryOf(outlook)}</span>}
        noun="step"
        list={list}
        query={{ data: found, error: null, isPlaceholderData: false, refetch: () => undefined }}
        select={(rows) => pageInOrder(rows, list.page)}
        columns={columns}
        rowKey={({ name }) => name}
        filters={
          <ChoiceFilter
            list={list}
            name="outlook"
            label="What happens"
            any="Whatever happens"
            options={Object.entries(outlooks).map(([value, { caption }]) => ({ value, label: caption }))}
          />
        }
      />
    </div>
  );
}
