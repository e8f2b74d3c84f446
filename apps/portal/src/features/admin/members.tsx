import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { IconPencil, IconPlus, IconUserMinus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { humanize } from '@/lib/format.ts';
import { cliLine } from '@/lib/shell.ts';
import { Action, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { localPage } from '@/ui/table/list-params.ts';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { useList } from '@/ui/table/use-list.ts';
import { Tag } from '@/ui/text.tsx';
import { InviteAction } from '../identity/invitations.tsx';
import { type Role, RoleSelect, roleOptions, roles } from '../identity/roles.tsx';

const Members = graphql(
  'query Members($group: String!) { group(name: $group) { members { role fromSso user { username displayName isDisabled } } } }',
);
const SetMembership = graphql(
  'mutation SetMembership($input: SetMembershipInput!) { setMembership(input: $input) { group { id } } }',
);
const RemoveMembership = graphql(
  'mutation RemoveMembership($input: RemoveMembershipInput!) { removeMembership(input: $input) { group { id } } }',
);

interface Member {
  name: string;
  description: string | null;
  role: Role;
  note: string | false;
}

function MemberDialog({
  group,
  member,
  onClose,
}: {
  group: string;
  member?: Member;
  onClose: () => void;
}): ReactElement {
  const form = useForm({
    initialValues: { username: member?.name ?? '', role: member?.role ?? 'MEMBER' },
    validate: { username: required('Enter their username.') },
  });
  const input = { group, username: form.values.username.trim(), role: form.values.role };
  const submission = useSubmit(form, () => api.request(SetMembership, { input }).then(onClose));
  return (
    <DialogForm
      title={member ? `Change the role of ${member.name}` : `Add a member to ${group}`}
      verb="Save"
      onClose={onClose}
      submission={submission}
      command={cliLine('member', 'add', group, input.username || 'USERNAME', '--role', input.role.toLowerCase())}
    >
      {!member && <TextInput label="Username" autoComplete="off" data-autofocus {...form.getInputProps('username')} />}
      <RoleSelect {...form.getInputProps('role')} />
    </DialogForm>
  );
}

export function MembersPanel({ group, canManage }: { group: string; canManage: boolean }): ReactElement {
  const blocked = !canManage && "Only the group's admins may do this.";
  const list = useList({ fields: ['NAME'], sort: { field: 'NAME', direction: 'ASC' }, filters: ['role'] });
  const wanted = chosen(list, 'role', roles);
  const query = useApi(Members, { group });
  const columns: Column<Member, 'NAME'>[] = [
    {
      header: 'Username',
      sort: 'NAME',
      cell: ({ name, description }) => <RowName detail={description}>{name}</RowName>,
    },
    {
      header: 'Role',
      width: 220,
      cell: ({ role, note }) => (
        <>
          {humanize(role)} {note && <Tag>{note}</Tag>}
        </>
      ),
    },
    {
      header: '',
      width: 96,
      cell: (member) => (
        <>
          <DialogAction
            look="icon"
            icon={IconPencil}
            blocked={blocked}
            dialog={(close) => <MemberDialog group={group} member={member} onClose={close} />}
          >{`Change the role of ${member.name}`}</DialogAction>
          <Action
            look="icon"
            icon={IconUserMinus}
            blocked={blocked}
            run={() => api.request(RemoveMembership, { input: { group, username: member.name } })}
            confirm={{
              title: `Remove ${member.name}?`,
              consequence: "They lose access to the group's projects and endpoints. Their work keeps running.",
              verb: 'Remove',
            }}
          >
            {`Remove ${member.name}`}
          </Action>
        </>
      ),
    },
  ];
  return (
    <ListTable
      title="Members"
      noun="member"
      list={list}
      query={query}
      columns={columns}
      rowKey={({ name }) => name}
      select={(data) => {
        const members = data.group.members.map(({ role, fromSso, user }) => ({
          name: user.username,
          description: user.displayName,
          role,
          note: user.isDisabled ? 'Disabled' : fromSso && 'Single sign-on',
        }));
        return localPage(
          members.filter(({ role }) => !wanted || role === wanted),
          list.variables,
        );
      }}
      filters={<ChoiceFilter list={list} name="role" label="Role" any="Any role" options={roleOptions} />}
      actions={
        <>
          <InviteAction group={group} blocked={blocked} />
          <DialogAction
            look="small"
            icon={IconPlus}
            blocked={blocked}
            dialog={(close) => <MemberDialog group={group} onClose={close} />}
          >
            Add a member
          </DialogAction>
        </>
      }
      empty={<Empty>Add a member by their username. Until then only administrators see this group's projects.</Empty>}
    />
  );
}
