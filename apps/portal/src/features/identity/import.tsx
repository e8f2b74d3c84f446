import { Button, Checkbox, Group, Modal, ScrollArea, Stack, Text } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconFileImport } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { api } from '@/api/api.ts';
import { toDataUrl } from '@/lib/data-url.ts';
import { count } from '@/lib/format.ts';
import { cliLine } from '@/lib/shell.ts';
import { useInstallation } from '@/shell/installation.tsx';
import { DialogAction } from '@/ui/action.tsx';
import { CodeBlock, Copyable } from '@/ui/code.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { Tag, Tags } from '@/ui/text.tsx';
import { PickAction } from '../files/picker.tsx';
import { LinkFields } from './link.tsx';

const Import = graphql(
  `mutation ImportUsers($input: ImportUsersInput!) {
    importUsers(input: $input) {
      ignoredColumns rows { row action problems username displayName email isAdmin groups role link { ...LinkFields } }
    }
  }`,
  [LinkFields],
);
type Row = ResultOf<typeof Import>['importUsers']['rows'][number];

const EXAMPLE = 'username,email,name,groups,role,admin\nuser1,user1@example.com,First User,vision,member,no';
const outcomes = { CREATE: 'New', JOIN: 'Exists, and joins', UNCHANGED: 'Exists' };

function Outcome({ action, problems, link }: Row): ReactElement {
  if (action === 'REFUSE')
    return (
      <Text c="var(--danger)" size="sm" style={{ whiteSpace: 'pre-wrap' }}>
        {problems.join('\n')}
      </Text>
    );
  if (!link) return <Tag tone={action === 'UNCHANGED' ? 'neutral' : 'success'}>{outcomes[action]}</Tag>;
  if (link.mailedTo) return <Tag tone="success">Link mailed</Tag>;
  return (
    <RowName detail={link.mailError && <span title={link.mailError}>{link.mailError}</span>}>
      <Copyable label="link" shown="Link to choose a password">
        {link.url}
      </Copyable>
    </RowName>
  );
}

const columns: Column<Row>[] = [
  { header: 'Row', width: 60, cell: ({ row }) => row },
  {
    header: 'User',
    cell: ({ username, displayName, email }) => (
      <RowName detail={[displayName, email].filter(Boolean).join(' · ')}>{username}</RowName>
    ),
  },
  {
    header: 'Groups',
    width: 200,
    cell: ({ groups, role, isAdmin }) => (
      <>
        {isAdmin && <Tag tone="accent">Administrator</Tag>}
        <Tags of={groups.map((group) => (role === 'MEMBER' ? group : `${group} (${role.toLowerCase()})`))} />
      </>
    ),
  },
  { header: 'Result', cell: (row) => <Outcome {...row} /> },
];

function ImportDialog({ onClose }: { onClose: () => void }): ReactElement {
  const { sendsMail } = useInstallation();
  const [sendMail, setSendMail] = useState(true);
  const sheet = useMutation({
    async mutationFn({ file, dryRun }: { file: File; dryRun: boolean }) {
      const input = {
        file: (await toDataUrl(file)).split(',')[1] ?? '',
        dryRun,
        skipBadRows: true,
        sendMail: sendsMail && sendMail,
      };
      return (await api.request(Import, { input })).importUsers;
    },
  });
  const { data, variables, error } = sheet;
  const rows = data?.rows ?? [];
  const good = rows.filter(({ action }) => action === 'CREATE' || action === 'JOIN').length;
  const bad = rows.filter(({ action }) => action === 'REFUSE').length;
  const isDone = data && !variables?.dryRun;
  const unmailed = rows.flatMap(({ username, link }) => (link && !link.mailedTo ? `${username}\t${link.url}` : []));
  return (
    <Modal opened onClose={onClose} title="Import users" size={920} closeOnClickOutside={false}>
      <Stack gap={14}>
        {!data && (
          <>
            <Text>
              Choose a CSV file, however your spreadsheet saved it. It needs a column username or email; the others are
              optional.
            </Text>
            <CodeBlock label="example">{EXAMPLE}</CodeBlock>
            <CodeBlock label="command">{cliLine('user', 'import', 'users.csv', '--dry-run')}</CodeBlock>
          </>
        )}
        {error && <Notice tone="danger">{error.message.replace(/^file: /, `${variables?.file.name}: `)}</Notice>}
        {data && (
          <>
            <Notice
              tone={bad > 0 ? 'warning' : 'success'}
              title={`${count(good, 'user')} ${isDone ? 'imported' : 'to import'}${bad > 0 ? `, ${count(bad, 'row')} left out` : ''}`}
            >
              {isDone
                ? 'The links work once, for a week, and are not shown again.'
                : 'Nothing is changed until you confirm.'}
              {data.ignoredColumns.length > 0 &&
                ` Columns that were not understood: ${data.ignoredColumns.join(', ')}.`}
            </Notice>
            <Panel>
              <ScrollArea.Autosize mah={380} viewportProps={{ tabIndex: 0 }}>
                <Table label="Rows" columns={columns} rows={rows} rowKey={({ row }) => String(row)} />
              </ScrollArea.Autosize>
            </Panel>
          </>
        )}
        <Group justify="flex-end" gap={8}>
          {unmailed.length > 1 && (
            <Copyable label="all links" shown="All links">
              {unmailed.join('\n')}
            </Copyable>
          )}
          {sendsMail && data && !isDone && (
            <Checkbox
              mr="auto"
              label="Mail each new user their link"
              checked={sendMail}
              onChange={() => setSendMail(!sendMail)}
            />
          )}
          {!isDone && (
            <PickAction
              look={data ? 'plain' : 'primary'}
              onPick={([picked]) => picked && sheet.mutate({ file: picked.file, dryRun: true })}
            >
              Choose a file
            </PickAction>
          )}
          {variables && !isDone && !error && (
            <Button
              loading={sheet.isPending}
              disabled={good === 0}
              onClick={() => sheet.mutate({ file: variables.file, dryRun: false })}
            >
              Import {count(good, 'user')}
            </Button>
          )}
          {isDone && <Button onClick={onClose}>Done</Button>}
        </Group>
      </Stack>
    </Modal>
  );
}

export function ImportAction(): ReactElement {
  return (
    <DialogAction look="small" icon={IconFileImport} dialog={(close) => <ImportDialog onClose={close} />}>
      Import
    </DialogAction>
  );
}
