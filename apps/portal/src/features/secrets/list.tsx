import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconKey, IconPencil, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { DeleteAction, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { Tags, Time } from '@/ui/text.tsx';
import { SecretDialog } from './form.tsx';

const Secrets = graphql(
  `
  query Secrets($project: String!, $first: Int, $after: String, $last: Int, $before: String, $search: String, $sort: Sort) {
    project(name: $project) {
      secrets(first: $first, after: $after, last: $last, before: $before, search: $search, sort: $sort) {
        totalCount pageInfo { ...Paging } nodes { name type keys version createdAt updatedAt }
      }
    }
  }
`,
  [Paging],
);

const DeleteSecret = graphql(`
  mutation DeleteSecret($input: DeleteSecretInput!) { deleteSecret(input: $input) { name } }
`);

type Secret = ResultOf<typeof Secrets>['project']['secrets']['nodes'][number];

function SecretActions({ secret }: { secret: Secret }): ReactElement {
  const { project, readOnly } = useProject();
  const { name } = secret;
  return (
    <>
      <DialogAction
        look="icon"
        icon={IconPencil}
        blocked={readOnly}
        dialog={(close) => <SecretDialog secret={secret} onClose={close} />}
      >{`Replace ${name}`}</DialogAction>
      <DeleteAction
        inRow
        name={name}
        blocked={readOnly}
        consequence="Its values are gone for good, and jobs that used it cannot be run again."
        run={() => api.request(DeleteSecret, { input: { project, name } })}
      />
    </>
  );
}

const columns: Column<Secret, CommonField>[] = [
  { header: 'Name', sort: 'NAME', cell: ({ name }) => <RowName>{name}</RowName> },
  { header: 'Keys', cell: ({ keys }) => <Tags of={keys} /> },
  { header: 'Version', width: 80, secondary: true, cell: ({ version }) => version },
  { header: 'Changed', width: 130, secondary: true, cell: ({ updatedAt }) => <Time at={updatedAt} /> },
  createdColumn,
  { header: '', width: 96, cell: (secret) => <SecretActions secret={secret} /> },
];

export function SecretsPage(): ReactElement {
  const { project, readOnly } = useProject();
  const list = useList(byName);
  const query = useApi(Secrets, { project, ...list.variables }, { on: ['SECRET'], smooth: true });
  const create = (
    <DialogAction
      look="primary"
      icon={IconPlus}
      blocked={readOnly}
      dialog={(close) => <SecretDialog onClose={close} />}
    >
      New secret
    </DialogAction>
  );
  return (
    <Page
      title="Secrets"
      lead="Passwords and keys that jobs, steps and deployments get as environment variables."
      actions={create}
    >
      <ListTable
        noun="secret"
        list={list}
        query={query}
        select={(data) => data.project.secrets}
        columns={columns}
        rowKey={({ name }) => name}
        empty={
          <Empty
            icon={IconKey}
            title="No secrets yet"
            action={create}
            command={cliLine('-p', project, 'secret', 'set', 'warehouse')}
          >
            Store a password once, then choose it for a variable of a job or a deployment. It is masked in their logs.
          </Empty>
        }
      />
    </Page>
  );
}
