import { Switch } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { Empty } from '@/ui/empty.tsx';
import { StatusCell } from '@/ui/status/why.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { OriginTag } from '../origin.tsx';
import { PHASES } from '../timeline/spans.ts';
import { PhaseTime, StepTimes } from '../timeline/times.tsx';
import { labelOf } from '../words.ts';
import { hasEnded, useChooseStep } from './query.ts';

const Items = graphql(
  `
  query StepItems($id: ID!, $failed: Boolean, $first: Int, $after: String, $last: Int, $before: String) {
    step(id: $id) {
      state
      items(failed: $failed, first: $first, after: $after, last: $last, before: $before) {
        totalCount pageInfo { ...Paging } nodes { id name index item reason message origin ...StepTimes }
      }
    }
  }
`,
  [Paging, StepTimes],
);

type Item = ResultOf<typeof Items>['step']['items']['nodes'][number];

export function ItemsTab({ id }: { id: string }): ReactElement {
  const choose = useChooseStep();
  const list = useList({ ...newestFirst, prefix: 'items.', filters: ['failed'] });
  const failed = list.get('failed') !== undefined;
  const query = useApi(
    Items,
    { id, failed, ...list.page },
    { on: ['RUN'], isFinal: ({ step }) => hasEnded(step), smooth: true },
  );
  const columns: Column<Item, CommonField>[] = [
    {
      header: 'Item',
      cell: (item) => (
        <RowName onClick={() => choose(item.id, 'push')} detail={<code>{item.item?.slice(0, 200)}</code>}>
          {labelOf(item)} <OriginTag of={item} />
        </RowName>
      ),
    },
    { header: 'State', width: 170, cell: (item) => <StatusCell subject="step" of={item} /> },
    ...PHASES.map(
      (phase): Column<Item, CommonField> => ({
        header: phase,
        width: 80,
        align: 'right',
        secondary: true,
        cell: (item) => <PhaseTime of={item} phase={phase} />,
      }),
    ),
  ];
  return (
    <ListTable
      title="Items"
      actions={
        <Switch
          size="xs"
          label="Failed only"
          withThumbIndicator={false}
          checked={failed}
          onChange={({ currentTarget }) => list.set('failed', currentTarget.checked ? 'yes' : null)}
        />
      }
      noun="item"
      searchable={false}
      list={list}
      query={query}
      select={(data) => data.step.items}
      columns={columns}
      rowKey={(item) => item.id}
      empty={<Empty>Its list was empty.</Empty>}
    />
  );
}
