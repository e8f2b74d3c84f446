import { Autocomplete } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { DeleteAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';

const SetAlias = graphql(
  'mutation SetAlias($input: SetModelAliasInput!) { setModelAlias(input: $input) { model { id } } }',
);
const DeleteAlias = graphql(
  'mutation DeleteAlias($input: DeleteModelAliasInput!) { deleteModelAlias(input: $input) { model { id } } }',
);

interface Model {
  name: string;
  aliases: { name: string; version: number }[];
}

export function AliasDialog({
  model,
  version,
  onClose,
}: {
  model: Model;
  version: number;
  onClose: () => void;
}): ReactElement {
  const { project } = useProject();
  const form = useForm({
    initialValues: { alias: '' },
    validate: { alias: required('Enter an alias, like champion.') },
  });
  const alias = form.values.alias.trim();
  const submission = useSubmit(form, () =>
    api.request(SetAlias, { input: { project, model: model.name, alias, version } }).then(onClose),
  );
  const holder = model.aliases.find(({ name }) => name === alias)?.version;
  return (
    <DialogForm
      title={`Point an alias at version ${version}`}
      verb="Set alias"
      onClose={onClose}
      submission={submission}
      command={cliLine('-p', project, 'model', 'alias', model.name, alias || 'ALIAS', String(version))}
    >
      <Autocomplete
        label="Alias"
        placeholder="champion"
        data-autofocus
        data={model.aliases.map(({ name }) => name)}
        {...form.getInputProps('alias')}
        description={`${holder ? `It moves here from version ${holder}. ` : ''}A deployment follows an alias when it is saved again.`}
      />
    </DialogForm>
  );
}

export function AliasesPanel({ model }: { model: Model }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const columns: Column<Model['aliases'][number]>[] = [
    {
      header: 'Alias',
      cell: ({ name, version }) => <RowName href={routes.model(model.name, version)}>@{name}</RowName>,
    },
    { header: 'Version', width: 70, cell: ({ version }) => `v${version}` },
    {
      header: '',
      width: 60,
      cell: ({ name }) => (
        <DeleteAction
          inRow
          name={`@${name}`}
          blocked={readOnly}
          consequence="Its version stays, and so do deployments that were made from it."
          run={() => api.request(DeleteAlias, { input: { project, model: model.name, alias: name } })}
        />
      ),
    },
  ];
  return (
    <Panel title="Aliases">
      {model.aliases.length > 0 ? (
        <Table headless label="Aliases" columns={columns} rows={model.aliases} rowKey={({ name }) => name} />
      ) : (
        <Empty>Give a version an alias such as champion, to deploy it by that name.</Empty>
      )}
    </Panel>
  );
}
