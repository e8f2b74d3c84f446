import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPencil, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { DialogAction } from '@/ui/action.tsx';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { Nothing, Tag, Tags } from '@/ui/text.tsx';
import { ImportAction } from '../identity/import.tsx';
import { InvitationsPanel, InviteAction } from '../identity/invitations.tsx';
import { AccountActions, ResetAction } from '../identity/user-actions.tsx';
import { UserDialog } from '../identity/user-dialog.tsx';

const Users = graphql(
  `query Users($search: String, $disabled: Boolean, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String) {
    users(search: $search, disabled: $disabled, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
      totalCount pageInfo { ...Paging }
      nodes {
        username displayName email isAdmin isDisabled isServiceAccount hasPassword usesSso createdAt memberships { group { name } }
      }
    }
  }`,
  [Paging],
);
type User = ResultOf<typeof Users>['users']['nodes'][number];

const states = [
  { value: 'ENABLED', label: 'Enabled' },
  { value: 'DISABLED', label: 'Disabled' },
];

function WayIn({ isDisabled, isServiceAccount, usesSso, hasPassword }: User): ReactElement {
  if (isDisabled) return <Tag tone="danger">Disabled</Tag>;
  if (isServiceAccount) return <Nothing>Tokens</Nothing>;
  if (usesSso) return <Nothing>Single sign-on</Nothing>;
  return hasPassword ? <Nothing>Password</Nothing> : <Tag tone="warning">No password yet</Tag>;
}

const columns: Column<User, CommonField>[] = [
  {
    header: 'Username',
    sort: 'NAME',
    cell: ({ username, displayName, email }) => (
      <RowName detail={[displayName, email].filter(Boolean).join(' · ')}>{username}</RowName>
    ),
  },
  {
    header: 'Groups',
    secondary: true,
    cell: ({ memberships }) => <Tags of={memberships.map(({ group }) => group.name)} />,
  },
  {
    header: 'Role',
    width: 130,
    secondary: true,
    cell: ({ isAdmin, isServiceAccount }) =>
      isAdmin ? (
        <Tag tone="accent">Administrator</Tag>
      ) : (
        <Nothing>{isServiceAccount ? 'Service account' : 'User'}</Nothing>
      ),
  },
  { header: 'Signs in with', width: 140, secondary: true, cell: (user) => <WayIn {...user} /> },
  createdColumn,
  {
    header: '',
    width: 156,
    cell: (user) => (
      <>
        <DialogAction
          look="icon"
          icon={IconPencil}
          dialog={(close) => <UserDialog user={user} onClose={close} />}
        >{`Edit ${user.username}`}</DialogAction>
        <ResetAction username={user.username} blocked={user.isServiceAccount && 'A service account has no password.'} />
        <AccountActions {...user} />
      </>
    ),
  },
];

export function UsersTab(): ReactElement {
  const list = useList({ ...byName, filters: ['state'], prefix: 'users.' });
  const state = chosen(list, 'state', ['ENABLED', 'DISABLED']);
  const query = useApi(
    Users,
    { ...list.variables, disabled: state && state === 'DISABLED' },
    { on: ['PLATFORM'], smooth: true },
  );
  return (
    <>
      <ListTable
        noun="user"
        list={list}
        query={query}
        select={(data) => data.users}
        columns={columns}
        rowKey={({ username }) => username}
        filters={<ChoiceFilter list={list} name="state" label="State" any="Any state" options={states} />}
        create={
          <>
            <ImportAction />
            <InviteAction />
            <DialogAction look="small" icon={IconPlus} dialog={(close) => <UserDialog onClose={close} />}>
              New user
            </DialogAction>
          </>
        }
      />
      <InvitationsPanel />
    </>
  );
}
