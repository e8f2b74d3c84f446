import { Autocomplete } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { IconLock, IconLockOpen } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { Nothing } from '@/ui/text.tsx';
import type { Model } from './query.ts';

const SetAlias = graphql(
  'mutation SetAlias($input: SetModelAliasInput!) { setModelAlias(input: $input) { model { id } } }',
);
const DeleteAlias = graphql(
  'mutation DeleteAlias($input: DeleteModelAliasInput!) { deleteModelAlias(input: $input) { model { id } } }',
);

const Protect = graphql(
  'mutation ProtectAlias($input: ProtectModelAliasInput!) { protectModelAlias(input: $input) { model { id } } }',
);

const needsApproval = (model: Model, alias: string): boolean =>
  !model.canApprove && model.protectedAliases.includes(alias);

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
  const isRequest = needsApproval(model, alias);
  const effect = isRequest
    ? "It is protected, so it moves once one of the group's admins approves."
    : `${holder ? `It moves here from version ${holder}. ` : ''}Deployments that follow it roll out this version.`;
  return (
    <DialogForm
      title={`Point an alias at version ${version}`}
      verb={isRequest ? 'Ask for approval' : 'Set alias'}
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
        description={effect}
      />
    </DialogForm>
  );
}

export function AliasesPanel({ model }: { model: Model }): ReactElement {
  const { project, group, routes, readOnly } = useProject();
  const { protectedAliases } = model;
  // An alias may be protected before it is set.
  const unset = protectedAliases.filter((name) => !model.aliases.some((alias) => alias.name === name));
  const rows: { name: string; version?: number }[] = [...model.aliases, ...unset.map((name) => ({ name }))];
  const columns: Column<(typeof rows)[number]>[] = [
    {
      header: 'Alias',
      cell: ({ name, version }) => (
        <RowName
          href={version ? routes.model(model.name, version) : undefined}
          detail={protectedAliases.includes(name) && 'Moves need approval'}
        >
          @{name}
        </RowName>
      ),
    },
    { header: 'Version', width: 70, cell: ({ version }) => (version ? `v${version}` : <Nothing />) },
    {
      header: '',
      width: 92,
      cell({ name: alias, version }) {
        const input = { project, model: model.name, alias };
        const isProtected = protectedAliases.includes(alias);
        return (
          <>
            <Action
              look="icon"
              icon={isProtected ? IconLock : IconLockOpen}
              blocked={!model.canApprove && `Only an admin of group "${group}" chooses which aliases need approval.`}
              run={() => api.request(Protect, { input: { ...input, protected: !isProtected } })}
            >{`${isProtected ? 'Stop protecting' : 'Protect'} @${alias}`}</Action>
            <DeleteAction
              inRow
              name={`@${alias}`}
              blocked={readOnly || (!version && 'It is not set.')}
              consequence={
                needsApproval(model, alias)
                  ? "It is protected, so this only asks the group's admins to remove it."
                  : 'Its version stays, and so do deployments that were made from it.'
              }
              run={() => api.request(DeleteAlias, { input })}
            />
          </>
        );
      },
    },
  ];
  return (
    <Panel title="Aliases">
      {rows.length > 0 ? (
        <Table headless label="Aliases" columns={columns} rows={rows} rowKey={({ name }) => name} />
      ) : (
        <Empty>Give a version an alias such as champion, to deploy it by that name.</Empty>
      )}
    </Panel>
  );
}
