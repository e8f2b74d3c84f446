import { type FragmentOf, graphql } from '@slipway/client/graphql';
import { Status } from '@/ui/status/status.tsx';
import type { Column } from '@/ui/table/table.tsx';
import { Elapsed, Nothing, Time } from '@/ui/text.tsx';
import { type Field, isMetric, keyOf, kindOf, type Logged, spell } from '../fields.ts';
import { hasEnded, stateOf } from '../states.ts';
import { Value } from '../value.tsx';
import type { Order } from './order.ts';

export const RunBasics = graphql('fragment RunBasics on ExperimentRun { id name state startedAt finishedAt }');
type Basics = FragmentOf<typeof RunBasics>;

export const stateColumn: Column<Basics> = {
  header: 'State',
  width: 104,
  cell: ({ state }) => <Status state={stateOf(state)} />,
};

export const durationColumn: Column<Basics> = {
  header: 'Duration',
  width: 84,
  align: 'right',
  secondary: true,
  cell: (run) =>
    run.state === 'RUNNING' || (hasEnded(run) && run.finishedAt) ? (
      <Elapsed from={run.startedAt} to={hasEnded(run) ? run.finishedAt : null} />
    ) : (
      <Nothing />
    ),
};

export const startedColumn: Column<Basics, 'started'> = {
  header: 'Started',
  sort: 'started',
  width: 124,
  align: 'right',
  cell: ({ startedAt }) => <Time at={startedAt} />,
};

export function fieldColumn(field: Field): Column<Logged, Order> {
  return {
    header: keyOf(field),
    group: kindOf(field),
    sort: spell(field) ? field : undefined,
    width: Math.min(Math.max(keyOf(field).length * 7 + 36, 88), 240),
    align: isMetric(field) ? 'right' : undefined,
    cell: (run) => <Value of={run} field={field} />,
  };
}
