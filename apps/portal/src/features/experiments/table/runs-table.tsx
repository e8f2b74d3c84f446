import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement, ReactNode } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { fieldOf } from '@/api/errors.ts';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { lookOf } from '@/ui/status/states.ts';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type List, newestFirst, useList } from '@/ui/table/use-list.ts';
import { FieldPicker } from '../field-picker.tsx';
import { type Field, isField, isMetric, keyOf } from '../fields.ts';
import { RUN_STATES, stateOf } from '../states.ts';
import { formatList, parseList } from '../url-values.ts';
import { durationColumn, fieldColumn, RunBasics, startedColumn, stateColumn } from './columns.tsx';
import { ExpressionFilter } from './filter.tsx';
import { type Order, orderAfterClick, parseOrder, toOrderBy } from './order.ts';
import { MAX_SELECTED, SelectionBar, selectionColumn, useSelection } from './selection.tsx';
import { Wide } from './wide.tsx';

const Runs = graphql(
  `
  query ExperimentRuns(
    $project: String!, $experiment: String!, $search: String, $filter: String, $states: [ExperimentRunState!]
    $deleted: Boolean, $orderBy: [String!], $keys: [String!], $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      experimentRuns(
        experiment: $experiment, search: $search, filter: $filter, states: $states, deleted: $deleted
        orderBy: $orderBy, first: $first, after: $after, last: $last, before: $before
      ) {
        totalCount pageInfo { ...Paging }
        nodes { ...RunBasics parentId params { key value } metrics(keys: $keys) { key text } }
      }
    }
  }
`,
  [Paging, RunBasics],
);

type Row = ResultOf<typeof Runs>['project']['experimentRuns']['nodes'][number];

const stateChoices = [
  ...RUN_STATES.map((value) => ({ value, label: lookOf(stateOf(value)).label })),
  { value: 'DELETED', label: 'Deleted' },
];

function useRunList(): List<Order> {
  const [params, update] = useUrlState();
  const list = useList({ ...newestFirst, filters: ['filter', 'state'] });
  const sort = parseOrder(params.get('sort'));
  return {
    ...list,
    variables: { ...list.variables, sort },
    sortBy: (field) => update({ sort: orderAfterClick(sort, field), after: null, before: null }),
  };
}

interface RunsTableProps {
  experiment: string;
  /** All that can be columns, and those that are until the user chooses. */
  fields: Field[];
  usual: Field[];
  empty: ReactNode;
}

export function RunsTable({ experiment, fields, usual, empty }: RunsTableProps): ReactElement {
  const { project, routes } = useProject();
  const [params, update] = useUrlState();
  const list = useRunList();
  const { sort, search } = list.variables;
  const state = chosen(list, 'state', RUN_STATES);
  const deleted = list.get('state') === 'deleted';
  const selection = useSelection(deleted);
  // What the rows are sorted by is always in sight.
  const shown = [...new Set([...(parseList(params.get('columns')) ?? usual), sort.field])].filter(isField);

  const filter = list.get('filter');
  const wanted = { project, experiment, search, filter, states: state && [state], deleted, orderBy: toOrderBy(sort) };
  const keys = shown.filter(isMetric).map(keyOf);
  const query = useApi(Runs, { ...wanted, keys, ...list.page }, { on: ['EXPERIMENT'], smooth: true });
  const page = query.data?.project.experimentRuns;

  async function firstIds(): Promise<string[]> {
    const first = await api.request(Runs, { ...wanted, keys: [], first: MAX_SELECTED });
    return first.project.experimentRuns.nodes.map(({ id }) => id);
  }

  function choose(columns?: Field[]): void {
    const dropsOrder = isField(sort.field) && !(columns ?? usual).includes(sort.field);
    const order = dropsOrder && { sort: null, after: null, before: null };
    update({ columns: columns && formatList(columns), ...order }, 'replace');
  }

  const columns: Column<Row, Order>[] = [
    selectionColumn(selection, page?.nodes.map(({ id }) => id) ?? []),
    {
      header: 'Name',
      sort: 'name',
      cell: ({ id, name, parentId }) => (
        <RowName href={routes.experimentRun(id)} detail={parentId && 'Nested'}>
          {name}
        </RowName>
      ),
    },
    stateColumn,
    ...shown.filter(isMetric).map(fieldColumn),
    ...shown.filter((field) => !isMetric(field)).map(fieldColumn),
    durationColumn,
    startedColumn,
  ];
  return (
    <Wide columns={columns} isPinned>
      <ListTable
        noun="run"
        list={list}
        query={query}
        select={(data) => data.project.experimentRuns}
        columns={columns}
        rowKey={({ id }) => id}
        isCurrent={({ id }) => selection.ids.includes(id)}
        filters={
          <>
            <ExpressionFilter
              list={list}
              fields={shown}
              error={fieldOf(query.error) === 'filter' ? query.error?.message : undefined}
            />
            <ChoiceFilter list={list} name="state" label="State" any="Any state" options={stateChoices} />
            <FieldPicker label="Columns" fields={fields} chosen={shown} onChange={choose} />
            <SelectionBar selection={selection} isDeleted={deleted} total={page?.totalCount ?? 0} firstIds={firstIds} />
          </>
        }
        empty={empty}
      />
    </Wide>
  );
}
