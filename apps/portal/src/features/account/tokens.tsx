import { Button, Modal, NumberInput, Stack, Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPlus, IconTrash } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { Action, DialogAction } from '@/ui/action.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, Tag, Time } from '@/ui/text.tsx';

const Tokens = graphql(
  `
  query Tokens($search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String) {
    tokens(search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
      totalCount pageInfo { ...Paging } nodes { id name hint createdAt expiresAt lastUsedAt }
    }
  }
`,
  [Paging],
);
const CreateToken = graphql(
  'mutation CreateToken($input: CreateTokenInput!) { createToken(input: $input) { secret } }',
);
const RevokeToken = graphql('mutation RevokeToken($id: ID!) { revokeToken(input: { id: $id }) { id } }');

function TokenDialog({ onClose }: { onClose: () => void }): ReactElement {
  const [secret, setSecret] = useState<string>();
  const form = useForm({
    initialValues: { name: '', expiresInDays: 90 },
    validate: { name: required('Say what the token is for.') },
  });
  const input = { name: form.values.name.trim(), expiresInDays: Number(form.values.expiresInDays) };
  const submission = useSubmit(form, async () =>
    setSecret((await api.request(CreateToken, { input })).createToken.secret),
  );
  if (secret) {
    return (
      <Modal opened onClose={onClose} title="Copy your token now" size={560} closeOnClickOutside={false}>
        <Stack gap={14}>
          <Text>It is not shown again. Whoever has it can do all that you can.</Text>
          <CodeBlock label="token">{secret}</CodeBlock>
          <Button ml="auto" onClick={onClose}>
            Done
          </Button>
        </Stack>
      </Modal>
    );
  }
  return (
    <DialogForm
      title="New API token"
      verb="Create token"
      onClose={onClose}
      submission={submission}
      command={cliLine('token', 'create', input.name || 'NAME', ...flag('expires-in-days', input.expiresInDays))}
    >
      <TextInput label="Name" placeholder="laptop" autoComplete="off" data-autofocus {...form.getInputProps('name')} />
      <NumberInput
        label="Days until it expires"
        allowDecimal={false}
        allowNegative={false}
        hideControls
        {...form.getInputProps('expiresInDays')}
      />
    </DialogForm>
  );
}

const columns: Column<ResultOf<typeof Tokens>['tokens']['nodes'][number], CommonField>[] = [
  { header: 'Name', sort: 'NAME', cell: ({ name, hint }) => <RowName detail={<code>…{hint}</code>}>{name}</RowName> },
  {
    header: 'Last used',
    width: 120,
    secondary: true,
    cell: ({ lastUsedAt }) => (lastUsedAt ? <Time at={lastUsedAt} /> : <Nothing>Never</Nothing>),
  },
  {
    header: 'Expires',
    width: 120,
    cell: ({ expiresAt }) =>
      Date.parse(expiresAt) < Date.now() ? <Tag tone="warning">Expired</Tag> : <Time at={expiresAt} />,
  },
  createdColumn,
  {
    header: '',
    width: 60,
    cell: ({ id, name }) => (
      <Action
        look="icon"
        icon={IconTrash}
        run={() => api.request(RevokeToken, { id })}
        confirm={{
          title: `Revoke ${name}?`,
          consequence: 'Programs that use it are refused from now on.',
          verb: 'Revoke',
        }}
      >{`Revoke ${name}`}</Action>
    ),
  },
];

export function TokensPanel(): ReactElement {
  const list = useList(newestFirst);
  const query = useApi(Tokens, list.variables, { smooth: true });
  return (
    <ListTable
      title="API tokens"
      noun="token"
      list={list}
      query={query}
      select={(data) => data.tokens}
      columns={columns}
      rowKey={({ id }) => id}
      actions={
        <DialogAction look="small" icon={IconPlus} dialog={(close) => <TokenDialog onClose={close} />}>
          New token
        </DialogAction>
      }
      empty={<Empty>Create a token to call endpoints and the API from your programs.</Empty>}
    />
  );
}
