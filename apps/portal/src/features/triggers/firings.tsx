import { Modal, Text } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconBraces, IconX } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DialogAction } from '@/ui/action.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { stateOptions } from '@/ui/status/states.ts';
import { Status } from '@/ui/status/status.tsx';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, Prose, RowName } from '@/ui/table/table.tsx';
import { useList } from '@/ui/table/use-list.ts';
import { Elapsed, Nothing, TextLink } from '@/ui/text.tsx';
import { causes } from './fired-by.tsx';
import type { Trigger } from './query.ts';
import { firingStates, formatSlot } from './words.ts';

const FiringsQuery = graphql(
  `
  query Firings(
    $project: String!, $name: String!, $states: [FiringState!], $set: String, $date: String, $direction: SortDirection
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      trigger(name: $name) {
        firings(
          states: $states, parameterSet: $set, date: $date, direction: $direction
          first: $first, after: $after, last: $last, before: $before
        ) {
          totalCount pageInfo { ...Paging }
          nodes {
            id cause state message logicalTime parameterSet startedAt finishedAt redoneBy repeats event
            run { id } job { id }
          }
        }
      }
    }
  }
`,
  [Paging],
);

type Firing = ResultOf<typeof FiringsQuery>['project']['trigger']['firings']['nodes'][number];

function WorkLink({ id }: { id: string }): ReactElement {
  const { routes } = useProject();
  return (
    <TextLink href={id.startsWith('job-') ? routes.job(id) : routes.run(id)}>
      <code>{id}</code>
    </TextLink>
  );
}

function Work({ firing: { run, job, startedAt } }: { firing: Firing }): ReactElement {
  const id = (run ?? job)?.id;
  return id ? <WorkLink id={id} /> : <Nothing>{startedAt ? 'Deleted' : undefined}</Nothing>;
}

function Note({ firing: { state, message, redoneBy, repeats } }: { firing: Firing }): ReactElement {
  if (state === 'PENDING') return <Nothing>It waits for its turn.</Nothing>;
  if (message && state !== 'SUCCEEDED') return <Prose>{message}</Prose>;
  const other = redoneBy ?? repeats;
  if (!other) return <Nothing />;
  return (
    <Text size="sm" truncate>
      {redoneBy ? 'Made up for by' : 'Repeats'} <WorkLink id={other} />
    </Text>
  );
}

const eventColumn: Column<Firing> = {
  header: '',
  width: 60,
  cell: ({ event }) =>
    event !== null && (
      <DialogAction
        look="icon"
        icon={IconBraces}
        dialog={(close) => (
          <Modal opened onClose={close} title="Event" size={640}>
            <CodeBlock label="event">{JSON.stringify(event, null, 2)}</CodeBlock>
          </Modal>
        )}
      >
        Show the event
      </DialogAction>
    ),
};

function columnsOf({ kind, timeZone, parameterSets, commandLine }: Trigger): Column<Firing, 'SLOT'>[] {
  const setColumn: Column<Firing> = {
    header: 'Set',
    width: 120,
    cell: ({ parameterSet }) => parameterSet ?? <Nothing />,
  };
  return [
    {
      header: 'Slot',
      sort: 'SLOT',
      width: 270,
      cell: ({ logicalTime, cause }) => <RowName detail={causes[cause]}>{formatSlot(logicalTime, timeZone)}</RowName>,
    },
    ...(parameterSets.length > 0 ? [setColumn] : []),
    { header: 'State', width: 120, cell: ({ state }) => <Status state={state} /> },
    { header: commandLine ? 'Job' : 'Run', width: 150, cell: (firing) => <Work firing={firing} /> },
    { header: 'Note', secondary: true, cell: (firing) => <Note firing={firing} /> },
    {
      header: 'Took',
      width: 90,
      align: 'right',
      secondary: true,
      cell: ({ startedAt, finishedAt }) => <Elapsed from={startedAt} to={finishedAt} />,
    },
    ...(kind === 'EVENT' ? [eventColumn] : []),
  ];
}

export function Firings({ trigger }: { trigger: Trigger }): ReactElement {
  const { project } = useProject();
  const { name, kind, parameterSets } = trigger;
  const sort = { field: 'SLOT', direction: kind === 'BACKFILL' ? 'ASC' : 'DESC' } as const;
  const list = useList({ fields: ['SLOT'], sort, filters: ['state', 'set', 'date'] });
  const [state, date] = [chosen(list, 'state', firingStates), list.get('date')];
  const { direction } = list.variables.sort;
  const query = useApi(
    FiringsQuery,
    { project, name, states: state && [state], set: list.get('set'), date, direction, ...list.page },
    { on: ['TRIGGER'], smooth: true },
  );
  const sets = parameterSets.map((set) => ({ value: set, label: set }));
  return (
    <ListTable
      noun="firing"
      searchable={false}
      list={list}
      query={query}
      select={(data) => data.project.trigger.firings}
      columns={columnsOf(trigger)}
      rowKey={({ id }) => id}
      filters={
        <>
          <ChoiceFilter list={list} name="state" label="State" any="Any state" options={stateOptions(firingStates)} />
          {sets.length > 0 && <ChoiceFilter exact list={list} name="set" label="Set" any="Any set" options={sets} />}
          {date && <Action look="small" icon={IconX} onClick={() => list.set('date', null)}>{`Only ${date}`}</Action>}
        </>
      }
      empty={
        <Empty>
          It has not fired yet. Each {kind === 'EVENT' ? 'event' : 'slot'} appears here, with what came of it.
        </Empty>
      }
    />
  );
}
