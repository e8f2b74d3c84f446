import { Modal, Stack } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconFileDiff } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { humanize } from '@/lib/format.ts';
import { DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Facts, Panel } from '@/ui/page.tsx';
import { ChoiceFilter, TextFilter } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { useList } from '@/ui/table/use-list.ts';
import { Nothing, Time } from '@/ui/text.tsx';
import { type Difference, differencesOf } from './differences.ts';

const Audit = graphql(
  `query Audit(
    $search: String, $actor: String, $kind: String, $oldestFirst: Boolean, $first: Int, $after: String, $last: Int, $before: String
  ) {
    auditEvents(
      search: $search, actor: $actor, kind: $kind, oldestFirst: $oldestFirst, first: $first, after: $after, last: $last, before: $before
    ) {
      totalCount pageInfo { ...Paging } nodes { id createdAt actor action kind name project before after }
    }
  }`,
  [Paging],
);
type AuditEvent = ResultOf<typeof Audit>['auditEvents']['nodes'][number];

const kinds =
  'Deployment File Group Image InstanceType Invitation Job Pipeline Run Model Project Secret Settings SharedSecret Token User Volume'
    .split(' ')
    .map((value) => ({ value, label: humanize(value) }));

const whole = (text: string | undefined): ReactElement =>
  text === undefined ? <Nothing /> : <code style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>{text}</code>;

const differenceColumns: Column<Difference>[] = [
  { header: 'Field', cell: ({ path }) => whole(path) },
  { header: 'Before', cell: ({ before }) => whole(before) },
  { header: 'After', cell: ({ after }) => whole(after) },
];

function EventDialog({ event, onClose }: { event: AuditEvent; onClose: () => void }): ReactElement {
  const rows = differencesOf(event.before, event.after);
  return (
    <Modal opened onClose={onClose} size={760} title={`${humanize(event.action)}: ${event.name}`}>
      <Stack>
        <Facts
          of={{
            Who: event.actor,
            When: new Date(event.createdAt).toLocaleString(),
            Kind: humanize(event.kind),
            Project: event.project,
          }}
        />
        {rows.length > 0 && (
          <Panel>
            <Table label="What changed" columns={differenceColumns} rows={rows} rowKey={({ path }) => path} />
          </Panel>
        )}
      </Stack>
    </Modal>
  );
}

const columns: Column<AuditEvent, 'TIME'>[] = [
  { header: 'When', sort: 'TIME', width: 130, cell: ({ createdAt }) => <Time at={createdAt} /> },
  { header: 'Who', width: 160, cell: ({ actor }) => actor },
  { header: 'Action', width: 160, cell: ({ action }) => humanize(action) },
  {
    header: 'What',
    cell: ({ kind, name, project }) => (
      <RowName detail={humanize(kind) + (project ? ` in ${project}` : '')}>{name}</RowName>
    ),
  },
  {
    header: 'Changed',
    secondary: true,
    cell: ({ before, after }) => (
      <span className="muted">
        {differencesOf(before, after)
          .map(({ path }) => path)
          .join(', ')}
      </span>
    ),
  },
  {
    header: '',
    width: 60,
    cell: (event) => (
      <DialogAction look="icon" icon={IconFileDiff} dialog={(close) => <EventDialog event={event} onClose={close} />}>
        Before and after
      </DialogAction>
    ),
  },
];

export function AuditTab(): ReactElement {
  const list = useList({
    fields: ['TIME'],
    sort: { field: 'TIME', direction: 'DESC' },
    filters: ['actor', 'kind'],
    prefix: 'audit.',
  });
  const { search, sort } = list.variables;
  const filter = {
    search,
    actor: list.get('actor')?.trim(),
    kind: list.get('kind'),
    oldestFirst: sort.direction === 'ASC',
  };
  const query = useApi(Audit, { ...list.page, ...filter }, { smooth: true, every: 10_000 });
  return (
    <ListTable
      noun="change"
      list={list}
      query={query}
      select={(data) => data.auditEvents}
      columns={columns}
      rowKey={({ id }) => id}
      filters={
        <>
          <TextFilter list={list} name="actor" label="Who" />
          <ChoiceFilter exact list={list} name="kind" label="Kind" any="Any kind" options={kinds} />
        </>
      }
      empty={<Empty>Every change that someone makes appears here.</Empty>}
    />
  );
}
