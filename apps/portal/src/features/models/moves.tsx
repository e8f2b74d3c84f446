/** The history of a model's aliases, and the requests that wait for a decision. */
import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { IconCheck, IconX } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { useViewer } from '@/shell/viewer.ts';
import { Action, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Panel } from '@/ui/page.tsx';
import type { Tone } from '@/ui/status/states.ts';
import { TextFilter } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, Prose, RowName, Table } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Tag, Time } from '@/ui/text.tsx';
import { type Model, type Move, MoveFields } from './query.ts';

const History = graphql(
  `
  query AliasHistory(
    $project: String!, $model: String!, $alias: String, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      model(name: $model) {
        aliasMoves(alias: $alias, first: $first, after: $after, last: $last, before: $before) {
          totalCount pageInfo { ...Paging } nodes { ...MoveFields }
        }
      }
    }
  }
`,
  [Paging, MoveFields],
);
const Decide = graphql(
  'mutation DecideMove($input: DecideAliasMoveInput!) { decideAliasMove(input: $input) { move { id } } }',
);
const Withdraw = graphql('mutation WithdrawMove($id: ID!) { withdrawAliasMove(input: { id: $id }) { move { id } } }');

const OUTCOMES: Record<Move['state'], [string, Tone]> = {
  PENDING: ['Waiting', 'warning'],
  DONE: ['Done', 'success'],
  REJECTED: ['Rejected', 'danger'],
  WITHDRAWN: ['Withdrawn', 'neutral'],
  SUPERSEDED: ['Superseded', 'neutral'],
};

function describe({ fromVersion, toVersion }: Move): string {
  if (toVersion === null) return fromVersion === null ? 'Removal' : `Removal from v${fromVersion}`;
  return fromVersion === null ? `First set to v${toVersion}` : `v${fromVersion} → v${toVersion}`;
}

function outcomeOf({ state, decidedBy, comment }: Move): ReactNode {
  const [label, tone] = OUTCOMES[state];
  return (
    <>
      <Tag tone={tone}>{decidedBy ? `${state === 'DONE' ? 'Approved' : label} by ${decidedBy}` : label}</Tag>
      {comment && <Prose>{comment}</Prose>}
    </>
  );
}

const historyColumns: Column<Move, CommonField>[] = [
  { header: 'Alias', cell: (move) => <RowName detail={describe(move)}>@{move.alias}</RowName> },
  { header: 'By', width: 130, secondary: true, cell: ({ requestedBy }) => requestedBy },
  { header: 'Outcome', cell: outcomeOf },
  { header: 'When', width: 130, align: 'right', cell: ({ updatedAt }) => <Time at={updatedAt} /> },
];

export function AliasHistory({ model }: { model: string }): ReactElement {
  const { project } = useProject();
  const list = useList({ ...newestFirst, prefix: 'moves.', filters: ['alias'] });
  const alias = list.get('alias')?.replace(/^@/, '');
  return (
    <ListTable
      noun="move"
      searchable={false}
      filters={<TextFilter list={list} name="alias" label="Of alias" />}
      list={list}
      query={useApi(History, { project, model, alias, ...list.page }, { on: ['MODEL'], smooth: true })}
      select={(data) => data.project.model.aliasMoves}
      columns={historyColumns}
      rowKey={({ id }) => id}
      empty={<Empty>No alias of this model has been set yet. Every move is kept here.</Empty>}
    />
  );
}

function DecisionDialog({
  move,
  approve,
  onClose,
}: {
  move: Move;
  approve: boolean;
  onClose: () => void;
}): ReactElement {
  const { project } = useProject();
  const form = useForm({ initialValues: { comment: '' } });
  const comment = form.values.comment.trim();
  const submission = useSubmit(form, () =>
    api.request(Decide, { input: { id: move.id, approve, comment } }).then(onClose),
  );
  const verb = approve ? 'Approve' : 'Reject';
  return (
    <DialogForm
      title={`${verb} @${move.alias}: ${describe(move)}`}
      verb={verb}
      onClose={onClose}
      submission={submission}
      command={cliLine('-p', project, 'model', verb.toLowerCase(), move.id, ...flag('comment', comment))}
    >
      <TextInput
        label="Comment"
        description={
          approve ? 'The alias changes now, and deployments that follow it roll out.' : 'The alias stays as it is.'
        }
        data-autofocus
        autoComplete="off"
        {...form.getInputProps('comment')}
      />
    </DialogForm>
  );
}

export function RequestsPanel({ model: { pendingMoves, canApprove } }: { model: Model }): ReactNode {
  const { group, readOnly } = useProject();
  const { username } = useViewer();
  if (pendingMoves.length === 0) return null;
  const decision = (move: Move, approve: boolean): ReactElement => (
    <DialogAction
      look="small"
      icon={approve ? IconCheck : IconX}
      dialog={(close) => <DecisionDialog move={move} approve={approve} onClose={close} />}
    >
      {approve ? 'Approve' : 'Reject'}
    </DialogAction>
  );
  function actionsOf(move: Move): ReactNode {
    if (canApprove)
      return (
        <>
          {decision(move, false)}
          {decision(move, true)}
        </>
      );
    return (
      move.requestedBy === username && (
        <Action look="small" blocked={readOnly} run={() => api.request(Withdraw, { id: move.id })}>
          Withdraw
        </Action>
      )
    );
  }
  const columns: Column<Move>[] = [
    {
      header: 'Request',
      cell: (move) => (
        <RowName
          detail={
            <>
              {move.requestedBy} asked <Time at={move.updatedAt} />.
              {!canApprove && ` An admin of group "${group}" decides.`}
            </>
          }
        >
          @{move.alias}: {describe(move)}
        </RowName>
      ),
    },
    { header: '', width: 220, cell: actionsOf },
  ];
  return (
    <Panel title="Waiting for approval">
      <Table headless label="Requests" columns={columns} rows={pendingMoves} rowKey={({ id }) => id} />
    </Panel>
  );
}
