import { Modal, Stack } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconListDetails, IconRefresh } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DialogAction } from '@/ui/action.tsx';
import { Copyable } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Facts } from '@/ui/page.tsx';
import { stateOptions } from '@/ui/status/states.ts';
import { Status } from '@/ui/status/status.tsx';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import classes from '@/ui/table/table.module.css';
import { type Column, createdColumn, Prose, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, Time } from '@/ui/text.tsx';
import { type Channel, channels, Recipient } from './recipient.tsx';

const Deliveries = graphql(
  `
  query Deliveries(
    $project: String!, $trigger: String, $states: [DeliveryState!], $channels: [DeliveryChannel!], $search: String
    $sort: Sort, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      deliveries(
        trigger: $trigger, states: $states, channels: $channels, search: $search, sort: $sort
        first: $first, after: $after, last: $last, before: $before
      ) {
        totalCount pageInfo { ...Paging }
        nodes {
          id state event headline message path rule channel recipient createdAt nextAttemptAt
          attempts { at answer isDelivered }
        }
      }
    }
  }
`,
  [Paging],
);

const Retry = graphql('mutation Retry($id: ID!) { retryDelivery(input: { id: $id }) { delivery { id } } }');

type Delivery = ResultOf<typeof Deliveries>['project']['deliveries']['nodes'][number];

const states = ['PENDING', 'DELIVERED', 'FAILED'] as const;
const channelOptions = Object.entries(channels).map(([value, { label }]) => ({ value, label }));

function AttemptsDialog({ delivery, onClose }: { delivery: Delivery; onClose: () => void }): ReactElement {
  const { id, headline, message, event, rule, state, nextAttemptAt, attempts } = delivery;
  return (
    <Modal opened onClose={onClose} title={headline} size={600}>
      <Stack gap={12}>
        <Facts
          of={{
            State: <Status state={state} />,
            'Next try': nextAttemptAt && <Time coming at={nextAttemptAt} />,
            Event: event,
            Message: message,
            To: <Recipient of={delivery} />,
            'Asked for by': rule,
            ID: <Copyable label="ID">{id}</Copyable>,
          }}
        />
        {attempts.toReversed().map(({ at, answer, isDelivered }) => (
          <Notice
            key={at}
            tone={isDelivered ? 'success' : 'warning'}
            title={`${isDelivered ? 'Delivered' : 'Not delivered'} · ${new Date(at).toLocaleString()}`}
          >
            {answer}
          </Notice>
        ))}
      </Stack>
    </Modal>
  );
}

function DeliveryActions({ delivery }: { delivery: Delivery }): ReactElement {
  const { readOnly } = useProject();
  const { id, state } = delivery;
  return (
    <>
      <Action
        look="icon"
        icon={IconRefresh}
        blocked={readOnly || (state === 'DELIVERED' && 'It has arrived.')}
        run={() => api.request(Retry, { id })}
      >
        Retry now
      </Action>
      <DialogAction
        look="icon"
        icon={IconListDetails}
        dialog={(close) => <AttemptsDialog delivery={delivery} onClose={close} />}
      >
        Show the attempts
      </DialogAction>
    </>
  );
}

function DeliveryState({ of: { state, nextAttemptAt, attempts } }: { of: Delivery }): ReactElement {
  return (
    <>
      <Status state={state} />
      <span className={classes.detail}>
        {nextAttemptAt ? (
          <>
            Next try <Time coming at={nextAttemptAt} />
          </>
        ) : (
          count(attempts.length, 'attempt')
        )}
      </span>
    </>
  );
}

const columns: Column<Delivery, CommonField>[] = [
  {
    header: 'Message',
    cell: ({ headline, event, path }) => (
      <RowName href={path} detail={event}>
        {headline}
      </RowName>
    ),
  },
  { header: 'To', width: 180, secondary: true, cell: (delivery) => <Recipient of={delivery} /> },
  { header: 'State', width: 160, cell: (delivery) => <DeliveryState of={delivery} /> },
  {
    header: 'Last answer',
    secondary: true,
    cell: ({ attempts }) => (attempts.length > 0 ? <Prose>{attempts.at(-1)?.answer ?? ''}</Prose> : <Nothing />),
  },
  { ...createdColumn, width: 110 },
  { header: '', width: 92, cell: (delivery) => <DeliveryActions delivery={delivery} /> },
];

/** Of one trigger and its runs, or of the project. */
export function DeliveryLog({ trigger }: { trigger?: string }): ReactElement {
  const { project } = useProject();
  const list = useList({ ...newestFirst, filters: ['state', 'channel'], prefix: 'log.' });
  const [state, channel] = [chosen(list, 'state', states), chosen(list, 'channel', Object.keys(channels) as Channel[])];
  const query = useApi(
    Deliveries,
    { project, trigger, states: state && [state], channels: channel && [channel], ...list.variables },
    { on: ['NOTIFICATION'], smooth: true },
  );
  return (
    <ListTable
      title={trigger ? undefined : 'Delivery log'}
      noun="message"
      list={list}
      query={query}
      select={(data) => data.project.deliveries}
      columns={columns}
      rowKey={({ id }) => id}
      filters={
        <>
          <ChoiceFilter list={list} name="state" label="State" any="Any state" options={stateOptions(states)} />
          <ChoiceFilter list={list} name="channel" label="Channel" any="Any channel" options={channelOptions} />
        </>
      }
      empty={
        <Empty>
          {trigger
            ? "Nothing has been sent about it. Add a notification to it, or a rule to the project's notifications."
            : 'Nothing has been sent. Each message appears here with its answer, and is kept for 30 days.'}
        </Empty>
      }
    />
  );
}
