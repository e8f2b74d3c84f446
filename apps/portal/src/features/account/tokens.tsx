import { Autocomplete, Checkbox, Group, NumberInput, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPlus, IconTrash } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { Action, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { ShownOnce } from '@/ui/once.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, Tag, Time } from '@/ui/text.tsx';

const Tokens = graphql(
  `
  query Tokens($of: String, $search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String) {
    tokens(serviceAccount: $of, search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
      totalCount pageInfo { ...Paging } nodes { id name hint scopes project createdAt expiresAt lastUsedAt }
    }
  }
`,
  [Paging],
);
const CreateToken = graphql(
  'mutation CreateToken($input: CreateTokenInput!) { createToken(input: $input) { secret } }',
);
const ProjectNames = graphql(
  'query ProjectNames($search: String) { projects(first: 20, search: $search) { nodes { name } } }',
);
const RevokeToken = graphql('mutation RevokeToken($id: ID!) { revokeToken(input: { id: $id }) { id } }');

const scopeNames = { READ: 'Read', WRITE: 'Write', PREDICT: 'Predict' } as const;
type Scope = keyof typeof scopeNames;

function TokenDialog({ serviceAccount, onClose }: { serviceAccount?: string; onClose: () => void }): ReactElement {
  const [secret, setSecret] = useState<string>();
  const form = useForm({
    initialValues: { name: '', expiresInDays: 90, project: '', scopes: [] as Scope[] },
    validate: { name: required('Say what the token is for.') },
  });
  const { values } = form;
  const [project, scopes] = [values.project.trim() || undefined, values.scopes.length > 0 ? values.scopes : undefined];
  const input = {
    name: values.name.trim(),
    expiresInDays: Number(values.expiresInDays),
    project,
    scopes,
    serviceAccount,
  };
  const projects = useApi(ProjectNames, { search: project }, { smooth: true }).data?.projects.nodes;
  const submission = useSubmit(form, async () =>
    setSecret((await api.request(CreateToken, { input })).createToken.secret),
  );
  if (secret) {
    return (
      <ShownOnce title="Copy your token now" label="token" secret={secret} onClose={onClose}>
        It is not shown again. Whoever has it can act as {serviceAccount ?? 'you'}
        {project || scopes ? ', within its limits' : ''}.
      </ShownOnce>
    );
  }
  return (
    <DialogForm
      title="New API token"
      verb="Create token"
      onClose={onClose}
      submission={submission}
      command={cliLine(
        ...(project ? ['-p', project] : []),
        'token',
        'create',
        input.name || 'NAME',
        ...flag('expires-in-days', input.expiresInDays),
        ...flag('scope', scopes?.join().toLowerCase()),
        ...flag('service-account', serviceAccount),
      )}
    >
      <TextInput label="Name" placeholder="laptop" autoComplete="off" data-autofocus {...form.getInputProps('name')} />
      <NumberInput
        label="Days until it expires"
        allowDecimal={false}
        allowNegative={false}
        hideControls
        {...form.getInputProps('expiresInDays')}
      />
      <Autocomplete
        label="Only for this project"
        placeholder="Any"
        data={projects?.map(({ name }) => name)}
        {...form.getInputProps('project')}
      />
      <Checkbox.Group
        label="Limited to"
        description="With none ticked, it may do all that its owner may."
        {...form.getInputProps('scopes')}
      >
        <Group mt={8}>
          {Object.entries(scopeNames).map(([value, label]) => (
            <Checkbox key={value} value={value} label={label} />
          ))}
        </Group>
      </Checkbox.Group>
    </DialogForm>
  );
}

const columns: Column<ResultOf<typeof Tokens>['tokens']['nodes'][number], CommonField>[] = [
  { header: 'Name', sort: 'NAME', cell: ({ name, hint }) => <RowName detail={<code>…{hint}</code>}>{name}</RowName> },
  {
    header: 'May',
    secondary: true,
    cell: ({ scopes, project }) =>
      scopes ? (
        <RowName detail={project && `in ${project}`}>{scopes.map((scope) => scopeNames[scope]).join(', ')}</RowName>
      ) : (
        <Nothing>Everything</Nothing>
      ),
  },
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
  { ...createdColumn, width: 110 },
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

export function TokensPanel({ serviceAccount }: { serviceAccount?: string }): ReactElement {
  const list = useList({ ...newestFirst, prefix: serviceAccount && 'tokens.' });
  const query = useApi(Tokens, { ...list.variables, of: serviceAccount }, { smooth: true });
  return (
    <ListTable
      title={serviceAccount ? `Tokens of ${serviceAccount}` : 'API tokens'}
      noun="token"
      list={list}
      query={query}
      select={(data) => data.tokens}
      columns={columns}
      rowKey={({ id }) => id}
      actions={
        <DialogAction
          look="small"
          icon={IconPlus}
          dialog={(close) => <TokenDialog serviceAccount={serviceAccount} onClose={close} />}
        >
          New token
        </DialogAction>
      }
      empty={<Empty>Create a token to call endpoints and the API from your programs.</Empty>}
    />
  );
}
