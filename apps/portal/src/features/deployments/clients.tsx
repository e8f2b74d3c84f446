import { NumberInput, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPlus, IconTrash } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { countField, DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { ShownOnce } from '@/ui/once.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { Nothing, Time } from '@/ui/text.tsx';

const Clients = graphql(`
  query EndpointClients($project: String!, $name: String!) {
    project(name: $project) { deployment(name: $name) { clients { name hint createdBy expiresAt } } }
  }
`);
const Create = graphql(
  'mutation CreateClient($input: CreateEndpointClientInput!) { createEndpointClient(input: $input) { secret } }',
);
const Revoke = graphql(
  'mutation RevokeClient($input: DeleteEndpointClientInput!) { deleteEndpointClient(input: $input) { name } }',
);
type Client = ResultOf<typeof Clients>['project']['deployment']['clients'][number];

function NewClientDialog({ deployment, onClose }: { deployment: string; onClose: () => void }): ReactElement {
  const { project } = useProject();
  const [secret, setSecret] = useState<string>();
  const form = useForm({
    initialValues: { name: '', expiresInDays: '' as number | string },
    validate: { name: required('Say who will use it.') },
  });
  const name = form.values.name.trim();
  const expiresInDays = form.values.expiresInDays === '' ? undefined : Number(form.values.expiresInDays);
  const submission = useSubmit(form, async () => {
    const created = await api.request(Create, { input: { project, deployment, name, expiresInDays } });
    setSecret(created.createEndpointClient.secret);
  });
  if (secret) {
    return (
      <ShownOnce title={`The token of ${name}`} label="token" secret={secret} onClose={onClose}>
        Copy it now, since it is not shown again. Send it as a Bearer token, or as the password of the user {name}.
      </ShownOnce>
    );
  }
  return (
    <DialogForm
      title="New client"
      verb="Create token"
      onClose={onClose}
      submission={submission}
      command={cliLine(
        '-p',
        project,
        'client',
        'create',
        deployment,
        name || 'NAME',
        ...flag('expires-in-days', expiresInDays),
      )}
    >
      <TextInput
        label="Name"
        placeholder="web-shop"
        autoComplete="off"
        data-autofocus
        {...form.getInputProps('name')}
      />
      <NumberInput
        label="Expires after (days)"
        placeholder="Never"
        {...countField}
        {...form.getInputProps('expiresInDays')}
      />
    </DialogForm>
  );
}

export function ClientsPanel({ deployment }: { deployment: string }): ReactElement {
  const { project, readOnly } = useProject();
  const { data, error, refetch } = useApi(Clients, { project, name: deployment }, { on: ['DEPLOYMENT'] });
  const clients = data?.project.deployment.clients;
  const columns: Column<Client>[] = [
    { header: 'Name', cell: ({ name, hint }) => <RowName detail={<code>…{hint}</code>}>{name}</RowName> },
    { header: 'Made by', width: 130, secondary: true, cell: ({ createdBy }) => createdBy },
    {
      header: 'Expires',
      width: 120,
      cell: ({ expiresAt }) => (expiresAt ? <Time at={expiresAt} /> : <Nothing>Never</Nothing>),
    },
    {
      header: '',
      width: 60,
      cell: ({ name }) => (
        <Action
          look="icon"
          icon={IconTrash}
          blocked={readOnly}
          run={() => api.request(Revoke, { input: { project, deployment, name } })}
          confirm={{ title: `Revoke ${name}?`, consequence: 'Its token stops working, for good.', verb: 'Revoke' }}
        >
          {`Revoke ${name}`}
        </Action>
      ),
    },
  ];
  const create = (
    <DialogAction
      look="small"
      icon={IconPlus}
      blocked={readOnly}
      dialog={(close) => <NewClientDialog deployment={deployment} onClose={close} />}
    >
      New client
    </DialogAction>
  );
  return (
    <Panel title="Clients" actions={create}>
      {!clients && (error ? <Failure error={error} retry={refetch} /> : <Loading />)}
      {clients?.length === 0 && (
        <Empty>Give each program that calls it a token of its own, which opens this endpoint and nothing else.</Empty>
      )}
      {clients?.[0] && <Table label="Clients" columns={columns} rows={clients} rowKey={({ name }) => name} />}
    </Panel>
  );
}
