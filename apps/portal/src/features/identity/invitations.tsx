import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconMailPlus, IconTrash } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useInstallation } from '@/shell/installation.tsx';
import { Action, DialogAction } from '@/ui/action.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { Nothing, Time } from '@/ui/text.tsx';
import { type Link, LinkDialog, LinkFields } from './link.tsx';
import { type Role, RoleSelect } from './roles.tsx';

const Invite = graphql(
  'mutation Invite($input: CreateInvitationInput!) { createInvitation(input: $input) { link { ...LinkFields } } }',
  [LinkFields],
);
const Invitations = graphql(`
  query Invitations($group: String) {
    invitations(group: $group, first: 200) { nodes { id email group role expiresAt createdBy { username } } }
  }
`);
const Revoke = graphql('mutation RevokeInvitation($id: ID!) { revokeInvitation(input: { id: $id }) { id } }');

function InviteDialog({ group: given, onClose }: { group?: string; onClose: () => void }): ReactElement {
  const { sendsMail } = useInstallation();
  const [link, setLink] = useState<Link>();
  const form = useForm({ initialValues: { email: '', group: given ?? '', role: 'MEMBER' as Role } });
  const [email, group, role] = [
    form.values.email.trim() || undefined,
    form.values.group.trim() || undefined,
    form.values.role,
  ];
  const submission = useSubmit(form, async () =>
    setLink((await api.request(Invite, { input: { email, group, role } })).createInvitation.link),
  );
  if (link) return <LinkDialog link={link} onClose={onClose} />;
  return (
    <DialogForm
      title={given ? `Invite someone to ${given}` : 'Invite someone'}
      verb="Create link"
      onClose={onClose}
      submission={submission}
      command={cliLine(
        'user',
        'invite',
        ...flag('group', group),
        ...flag('role', group && role.toLowerCase()),
        ...flag('email', email),
      )}
    >
      <TextInput
        label="Email"
        description={`It becomes the account's address${sendsMail ? ', and the link is mailed there' : ''}.`}
        placeholder="Optional"
        autoComplete="off"
        data-autofocus
        {...form.getInputProps('email')}
      />
      {!given && <TextInput label="Group" placeholder="None" autoComplete="off" {...form.getInputProps('group')} />}
      {group && <RoleSelect {...form.getInputProps('role')} />}
    </DialogForm>
  );
}

export function InviteAction({ group, blocked }: { group?: string; blocked?: string | false }): ReactElement {
  return (
    <DialogAction
      look="small"
      icon={IconMailPlus}
      blocked={blocked}
      dialog={(close) => <InviteDialog group={group} onClose={close} />}
    >
      Invite
    </DialogAction>
  );
}

const columns: Column<ResultOf<typeof Invitations>['invitations']['nodes'][number]>[] = [
  {
    header: 'For',
    cell: ({ email, createdBy }) => (
      <RowName detail={`From ${createdBy.username}`}>{email ?? 'Whoever has the link'}</RowName>
    ),
  },
  { header: 'Group', cell: ({ group, role }) => (group ? `${group}, as ${role.toLowerCase()}` : <Nothing />) },
  { header: 'Expires', width: 130, secondary: true, cell: ({ expiresAt }) => <Time at={expiresAt} /> },
  {
    header: '',
    width: 60,
    cell: ({ id }) => (
      <Action look="icon" icon={IconTrash} run={() => api.request(Revoke, { id })}>
        Revoke the invitation
      </Action>
    ),
  },
];

export function InvitationsPanel({ group }: { group?: string }): ReactElement | null {
  const rows = useApi(Invitations, { group }, { on: ['PLATFORM'] }).data?.invitations.nodes;
  if (!rows?.length) return null;
  return (
    <Panel title="Open invitations">
      <Table label="Open invitations" columns={columns} rows={rows} rowKey={({ id }) => id} />
    </Panel>
  );
}
