import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { IconPencil, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { ManifestDocument } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { managedGroups, useViewer } from '@/shell/viewer.ts';
import { DialogAction } from '@/ui/action.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { applyManifest, createFromManifest } from './apply.ts';
import type { EditableKind } from './kinds.ts';
import { fieldFor, type SpecField, textOf, withTexts } from './spec-fields.ts';
import { SpecInputs } from './spec-inputs.tsx';

/** A group's admin sees less, and chooses the owner among their own groups. */
function useFields({ fields }: EditableKind): SpecField[] {
  const viewer = useViewer();
  if (viewer.isAdmin) return fields;
  const choices = Object.fromEntries(managedGroups(viewer).map((group) => [group, group]));
  return fields
    .filter(({ adminOnly }) => !adminOnly)
    .map((field) => (field.path === 'owner' ? { ...field, choices } : field));
}

function ManifestDialog({
  of,
  before,
  onClose,
}: {
  of: EditableKind;
  before?: ManifestDocument;
  onClose: () => void;
}): ReactElement {
  const { kind, noun } = of;
  const fields = useFields(of);
  const form = useForm({
    initialValues: {
      name: before?.metadata.name ?? '',
      texts: fields.map((field) => (before ? textOf(before.spec, field) : (Object.keys(field.choices ?? {})[0] ?? ''))),
    },
    validate: { name: required(`Give the ${noun} a name.`) },
  });
  const name = form.values.name.trim();
  const document = {
    apiVersion: 'slipway/v1',
    kind,
    metadata: { name },
    spec: withTexts(before?.spec ?? {}, fields, form.values.texts),
  };

  const submission = useSubmit(
    form,
    () => (before ? applyManifest(document) : createFromManifest(document, noun)).then(onClose),
    (path) => fieldFor(path, fields, form.values.texts),
  );

  return (
    <DialogForm
      title={before ? `Edit ${noun} ${name}` : `New ${noun}`}
      verb="Save"
      onClose={onClose}
      submission={submission}
      command={cliLine('apply', '-f', `${name || 'manifest'}.yaml`)}
      manifest={document}
    >
      {!before && <TextInput label="Name" autoComplete="off" data-autofocus {...form.getInputProps('name')} />}
      <SpecInputs fields={fields} form={form} isNew={!before} />
    </DialogForm>
  );
}

/** Why the viewer may not change the platform's own things, if so. */
export function useNotAdmin(): string | false {
  return !useViewer().isAdmin && 'Only an administrator may do this.';
}

/** The same for one entry, or without a manifest for making one. A group's admins keep what their group owns. */
export function useNotKeeper({ canBeOwned }: Pick<EditableKind, 'canBeOwned'>, manifest?: unknown): string | false {
  const viewer = useViewer();
  const blocked = useNotAdmin();
  if (!blocked || !canBeOwned) return blocked;
  const owner = (manifest as ManifestDocument | undefined)?.spec.owner;
  const isKeeper = managedGroups(viewer).some((group) => !manifest || group === owner);
  return !isKeeper && 'Only an administrator, or an admin of the group that owns it, may do this.';
}

export function CreateAction({ of }: { of: EditableKind }): ReactElement {
  return (
    <DialogAction
      look="small"
      icon={IconPlus}
      blocked={useNotKeeper(of)}
      dialog={(close) => <ManifestDialog of={of} onClose={close} />}
    >{`New ${of.noun}`}</DialogAction>
  );
}

export function EditAction({
  of,
  manifest,
  inRow,
}: {
  of: EditableKind;
  manifest: unknown;
  inRow?: boolean;
}): ReactElement {
  const before = manifest as ManifestDocument;
  return (
    <DialogAction
      look={inRow ? 'icon' : 'plain'}
      icon={IconPencil}
      blocked={useNotKeeper(of, manifest)}
      dialog={(close) => <ManifestDialog of={of} before={before} onClose={close} />}
    >
      {inRow ? `Edit ${before.metadata.name}` : 'Edit'}
    </DialogAction>
  );
}
