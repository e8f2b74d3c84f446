import { Checkbox, Select, SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { isForWorkloads, type SecretType } from '@slipway/specs/secret-types';
import { IconPencil, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { splitWords } from '@/lib/format.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { managedGroups, useViewer } from '@/shell/viewer.ts';
import { DialogAction } from '@/ui/action.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { rowField } from '@/ui/form/rows.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { Tags } from '@/ui/text.tsx';
import {
  emptyRows,
  SecretTypeField,
  SecretValuesField,
  secretTypeNames,
  toSecretData,
  toSecretFlags,
  valueRules,
} from '../secrets/values-field.tsx';
import { applyManifest, createFromManifest } from './apply.ts';
import { CatalogTable } from './catalog-table.tsx';
import type { EditableKind } from './kinds.ts';
import { useNotKeeper } from './manifest-dialog.tsx';

const SharedSecrets = graphql(
  'query AdminSharedSecrets { sharedSecrets { name description type keys groups owner manifest } }',
);
const Delete = graphql(
  'mutation DeleteSharedSecret($name: String!) { deleteSharedSecret(input: { name: $name }) { name } }',
);
type SharedSecret = ResultOf<typeof SharedSecrets>['sharedSecrets'][number];

const kind: EditableKind = { kind: 'SharedSecret', noun: 'shared secret', fields: [], canBeOwned: true };
const typeOf = (secret?: SharedSecret): SecretType => (secret?.type.toLowerCase() ?? 'opaque') as SecretType;

function SharedSecretDialog({ secret, onClose }: { secret?: SharedSecret; onClose: () => void }): ReactElement {
  const viewer = useViewer();
  const owners = managedGroups(viewer);
  const form = useForm({
    initialValues: {
      name: secret?.name ?? '',
      description: secret?.description ?? '',
      type: typeOf(secret),
      data: secret ? [] : emptyRows(),
      groups: secret?.groups?.join(', ') ?? '',
      owner: secret?.owner ?? (viewer.isAdmin ? '' : (owners[0] ?? '')),
    },
    validate: { name: required('Give the secret a name.'), data: valueRules },
  });
  const draft = form.values;
  const [name, owner, hasValues] = [draft.name.trim(), draft.owner.trim() || undefined, draft.data.length > 0];
  // An empty list is a grant to no one, which an empty field must not turn into a grant to all.
  const groups = draft.groups.trim()
    ? splitWords(draft.groups)
    : secret?.groups?.length === 0 && !owner
      ? []
      : undefined;
  const documentWith = (shown?: string): object => ({
    apiVersion: 'slipway/v1',
    kind: kind.kind,
    metadata: { name },
    spec: {
      description: draft.description.trim() || undefined,
      type: draft.type,
      data: hasValues ? toSecretData(draft, shown) : undefined,
      groups,
      owner,
    },
  });
  const send = (): Promise<void> =>
    (secret ? applyManifest(documentWith()) : createFromManifest(documentWith(), kind.noun)).then(onClose);
  const submission = useSubmit(form, send, (path) => rowField(path, 'data', draft.data));
  const grants = [...(groups ?? []).flatMap((group) => flag('group', group)), ...flag('owner', owner)];
  return (
    <DialogForm
      title={secret ? `Edit shared secret ${name}` : 'New shared secret'}
      verb="Save"
      onClose={onClose}
      submission={submission}
      command={
        hasValues
          ? cliLine('secret', 'set', name || 'NAME', '--shared', ...grants, ...toSecretFlags(draft))
          : cliLine('apply', '-f', `${name}.yaml`)
      }
      manifest={documentWith('...')}
    >
      {!secret && <TextInput label="Name" data-autofocus {...codeField} {...form.getInputProps('name')} />}
      <TextInput label="Description" autoComplete="off" {...form.getInputProps('description')} />
      {secret ? (
        <Checkbox
          label="Replace its values"
          checked={hasValues}
          onChange={() => form.setFieldValue('data', hasValues ? [] : emptyRows(secret.keys))}
        />
      ) : (
        <SecretTypeField form={form} />
      )}
      {(hasValues || !secret) && <SecretValuesField form={form} />}
      {viewer.isAdmin ? (
        <SimpleGrid cols={2}>
          <TextInput
            label="Only for these groups"
            placeholder="Everyone"
            description={
              isForWorkloads(draft.type) ? 'Their jobs can read its values.' : 'No job ever gets its values.'
            }
            {...form.getInputProps('groups')}
          />
          <TextInput label="Owner" placeholder="No group" {...form.getInputProps('owner')} />
        </SimpleGrid>
      ) : (
        <Select label="Owner" data={owners} disabled={Boolean(secret)} {...form.getInputProps('owner')} />
      )}
    </DialogForm>
  );
}

function SecretAction({ secret }: { secret?: SharedSecret }): ReactElement {
  return (
    <DialogAction
      look={secret ? 'icon' : 'small'}
      icon={secret ? IconPencil : IconPlus}
      blocked={useNotKeeper(kind, secret?.manifest)}
      dialog={(close) => <SharedSecretDialog secret={secret} onClose={close} />}
    >
      {secret ? `Edit ${secret.name}` : 'New shared secret'}
    </DialogAction>
  );
}

export function SharedSecretsTab(): ReactElement {
  return (
    <CatalogTable
      of={kind}
      query={useApi(SharedSecrets, {})}
      select={(data) => data.sharedSecrets}
      remove={(name) => api.request(Delete, { name })}
      consequence="Its values are gone for good, and jobs that used it cannot be run again."
      empty="A shared secret holds a login for a registry, a repository, cloud storage or anything else that several projects need."
      create={<SecretAction />}
      edit={(secret) => <SecretAction secret={secret} />}
      columns={[
        { header: 'Type', width: 160, cell: (secret) => secretTypeNames[typeOf(secret)] },
        { header: 'Keys', secondary: true, cell: ({ keys }) => <Tags of={keys} /> },
      ]}
    />
  );
}
