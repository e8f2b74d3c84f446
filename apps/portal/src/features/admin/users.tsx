import { Checkbox, PasswordInput, SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { DialogAction } from '@/ui/action.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { Nothing, Tag, Tags } from '@/ui/text.tsx';

const Users = graphql(
  `
  query Users($search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String) {
    users(search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
      totalCount pageInfo { ...Paging } nodes { username displayName email isAdmin createdAt memberships { group { name } } }
    }
  }
`,
  [Paging],
);
const CreateUser = graphql(
  'mutation CreateUser($input: CreateUserInput!) { createUser(input: $input) { user { id } } }',
);

function UserDialog({ onClose }: { onClose: () => void }): ReactElement {
  const form = useForm({
    initialValues: { username: '', password: '', displayName: '', email: '', isAdmin: false },
    validate: { username: required('Choose a username.') },
  });
  const { values } = form;
  const input = {
    ...values,
    username: values.username.trim(),
    displayName: values.displayName.trim() || undefined,
    email: values.email.trim() || undefined,
  };
  const submission = useSubmit(form, () => api.request(CreateUser, { input }).then(onClose));
  return (
    <DialogForm
      title="New user"
      verb="Create user"
      onClose={onClose}
      submission={submission}
      command={cliLine(
        'user',
        'create',
        input.username || 'USERNAME',
        ...flag('display-name', input.displayName),
        ...flag('email', input.email),
        ...(input.isAdmin ? ['--admin'] : []),
      )}
    >
      <SimpleGrid cols={2}>
        <TextInput label="Username" autoComplete="off" data-autofocus {...form.getInputProps('username')} />
        <PasswordInput
          label="First password"
          description="At least 8 characters."
          autoComplete="new-password"
          {...form.getInputProps('password')}
        />
        <TextInput label="Full name" autoComplete="off" {...form.getInputProps('displayName')} />
        <TextInput label="Email" autoComplete="off" {...form.getInputProps('email')} />
      </SimpleGrid>
      <Checkbox
        label="Administrator, who may do everything in every group"
        {...form.getInputProps('isAdmin', { type: 'checkbox' })}
      />
    </DialogForm>
  );
}

const columns: Column<ResultOf<typeof Users>['users']['nodes'][number], CommonField>[] = [
  {
    header: 'Username',
    sort: 'NAME',
    cell: ({ username, displayName, email }) => (
      <RowName detail={[displayName, email].filter(Boolean).join(' · ')}>{username}</RowName>
    ),
  },
  { header: 'Groups', cell: ({ memberships }) => <Tags of={memberships.map(({ group }) => group.name)} /> },
  {
    header: 'Role',
    width: 130,
    cell: ({ isAdmin }) => (isAdmin ? <Tag tone="accent">Administrator</Tag> : <Nothing>User</Nothing>),
  },
  createdColumn,
];

export function UsersTab(): ReactElement {
  const list = useList({ ...byName, prefix: 'users.' });
  const query = useApi(Users, list.variables, { smooth: true });
  return (
    <ListTable
      noun="user"
      list={list}
      query={query}
      select={(data) => data.users}
      columns={columns}
      rowKey={({ username }) => username}
      create={
        <DialogAction look="small" icon={IconPlus} dialog={(close) => <UserDialog onClose={close} />}>
          New user
        </DialogAction>
      }
    />
  );
}
