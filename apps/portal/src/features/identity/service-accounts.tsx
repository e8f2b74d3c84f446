import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useUrlState } from '@/lib/use-url-state.ts';
import { DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, createdColumn, RowName, Table } from '@/ui/table/table.tsx';
import { Tag } from '@/ui/text.tsx';
import { TokensPanel } from '../account/tokens.tsx';
import { type Role, RoleSelect } from './roles.tsx';
import { AccountActions } from './user-actions.tsx';

const ServiceAccounts = graphql(`
  query ServiceAccounts($group: String!) { group(name: $group) { serviceAccounts { username displayName isDisabled createdAt } } }
`);
const Create = graphql(`
  mutation CreateServiceAccount($input: CreateServiceAccountInput!) { createServiceAccount(input: $input) { user { username } } }
`);

function ServiceAccountDialog({ group, onClose }: { group: string; onClose: () => void }): ReactElement {
  const [, update] = useUrlState();
  const form = useForm({
    initialValues: { name: '', description: '', role: 'MEMBER' as Role },
    validate: { name: required('Give the account a name.') },
  });
  const input = {
    group,
    name: form.values.name.trim(),
    role: form.values.role,
    description: form.values.description.trim() || undefined,
  };
  const submission = useSubmit(form, async () => {
    update({ account: (await api.request(Create, { input })).createServiceAccount.user.username }, 'replace');
    onClose();
  });
  const flags = [
    ...flag('group', group),
    ...flag('role', input.role.toLowerCase()),
    ...flag('description', input.description),
  ];
  return (
    <DialogForm
      title="New service account"
      verb="Create account"
      onClose={onClose}
      submission={submission}
      command={cliLine('service-account', 'create', input.name || 'NAME', ...flags)}
    >
      <TextInput label="Name" placeholder="ci" autoComplete="off" data-autofocus {...form.getInputProps('name')} />
      <TextInput label="Description" autoComplete="off" {...form.getInputProps('description')} />
      <RoleSelect without="ADMIN" {...form.getInputProps('role')} />
    </DialogForm>
  );
}

export function ServiceAccountsTab({ group }: { group: string }): ReactElement {
  const [params, update] = useUrlState();
  const { data, error, refetch } = useApi(ServiceAccounts, { group });
  if (!data) return <Panel>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;
  const accounts = data.group.serviceAccounts;
  const open = accounts.find(({ username }) => username === params.get('account')) ?? accounts[0];
  const columns: Column<ResultOf<typeof ServiceAccounts>['group']['serviceAccounts'][number], 'CREATED_AT'>[] = [
    {
      header: 'Username',
      cell: ({ username, displayName, isDisabled }) => (
        <RowName detail={displayName} onClick={() => update({ account: username }, 'replace')}>
          {username} {isDisabled && <Tag tone="danger">Disabled</Tag>}
        </RowName>
      ),
    },
    createdColumn,
    { header: '', width: 96, cell: (account) => <AccountActions {...account} /> },
  ];
  const create = (
    <DialogAction
      look="small"
      icon={IconPlus}
      dialog={(close) => <ServiceAccountDialog group={group} onClose={close} />}
    >
      New service account
    </DialogAction>
  );
  return (
    <>
      <Panel title="Service accounts" actions={create}>
        {open ? (
          <Table
            label="Service accounts"
            columns={columns}
            rows={accounts}
            rowKey={({ username }) => username}
            isCurrent={(row) => row === open}
          />
        ) : (
          <Empty>
            An account for a program. It belongs to the group, so it keeps working when whoever made it leaves.
          </Empty>
        )}
      </Panel>
      {open && <TokensPanel key={open.username} serviceAccount={open.username} />}
    </>
  );
}
