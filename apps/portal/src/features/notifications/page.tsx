import { notifications } from '@mantine/notifications';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconBell, IconPencil, IconPlus, IconSend } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, Prose, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { Nothing } from '@/ui/text.tsx';
import { DeliveryLog } from './deliveries.tsx';
import { RuleDialog } from './form.tsx';
import { Recipient } from './recipient.tsx';

const Rules = graphql(
  `
  query Rules(
    $project: String!, $search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      notifications(search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
        totalCount pageInfo { ...Paging }
        nodes { name description events names manifest destinations { channel recipient } }
      }
    }
  }
`,
  [Paging],
);

const TestRule = graphql(`
  mutation TestRule($input: TestNotificationInput!) { testNotification(input: $input) { deliveries { id } } }
`);

const DeleteRule = graphql(`
  mutation DeleteRule($input: DeleteNotificationInput!) { deleteNotification(input: $input) { name } }
`);

type Rule = ResultOf<typeof Rules>['project']['notifications']['nodes'][number];

function RuleActions({ rule }: { rule: Rule }): ReactElement {
  const { project, readOnly } = useProject();
  const { name } = rule;
  const input = { project, name };
  async function test(): Promise<void> {
    const { deliveries } = (await api.request(TestRule, { input })).testNotification;
    notifications.show({
      message: `Sending ${count(deliveries.length, 'message')}. The delivery log shows the answer.`,
    });
  }
  return (
    <>
      <Action look="icon" icon={IconSend} blocked={readOnly} run={test}>{`Send a test of ${name}`}</Action>
      <DialogAction
        look="icon"
        icon={IconPencil}
        blocked={readOnly}
        dialog={(close) => <RuleDialog rule={rule} onClose={close} />}
      >{`Edit ${name}`}</DialogAction>
      <DeleteAction
        inRow
        name={name}
        blocked={readOnly}
        consequence="It makes no more messages. Those that are on their way are still sent."
        run={() => api.request(DeleteRule, { input })}
      />
    </>
  );
}

const columns: Column<Rule, CommonField>[] = [
  { header: 'Name', sort: 'NAME', cell: ({ name, description }) => <RowName detail={description}>{name}</RowName> },
  { header: 'Events', cell: ({ events }) => <Prose>{events.join(', ')}</Prose> },
  {
    header: 'For',
    secondary: true,
    cell: ({ names }) => (names.length > 0 ? <Prose>{names.join(', ')}</Prose> : <Nothing>Everything</Nothing>),
  },
  {
    header: 'To',
    secondary: true,
    cell: ({ destinations }) => destinations.map((to) => <Recipient key={`${to.channel} ${to.recipient}`} of={to} />),
  },
  { header: '', width: 124, cell: (rule) => <RuleActions rule={rule} /> },
];

export function NotificationsPage(): ReactElement {
  const { project, readOnly } = useProject();
  const list = useList(byName);
  const query = useApi(Rules, { project, ...list.variables }, { on: ['NOTIFICATION'], smooth: true });
  const create = (
    <DialogAction look="primary" icon={IconPlus} blocked={readOnly} dialog={(close) => <RuleDialog onClose={close} />}>
      New rule
    </DialogAction>
  );
  return (
    <Page title="Notifications" lead="Who is told of what, by email, Slack or webhook." actions={create}>
      <ListTable
        title="Rules"
        noun="rule"
        list={list}
        query={query}
        select={(data) => data.project.notifications}
        columns={columns}
        rowKey={({ name }) => name}
        empty={
          <Empty icon={IconBell} title="No rules yet" action={create}>
            Start with one that tells your team of <code>run.failed</code>. A rule here is for the whole project;
            pipelines and triggers can also hold their own.
          </Empty>
        }
      />
      <DeliveryLog />
    </Page>
  );
}
