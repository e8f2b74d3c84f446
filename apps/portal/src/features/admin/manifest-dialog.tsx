import { Grid, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { badInput } from '@slipway/specs/errors';
import { IconPencil, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import type { ManifestDocument } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { useViewer } from '@/shell/viewer.ts';
import { DialogAction } from '@/ui/action.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import type { EditableKind } from './kinds.ts';
import { textOf, withTexts } from './spec-fields.ts';

const Apply = graphql(`
  mutation ApplyManifest($document: JSON!, $dryRun: Boolean) {
    applyManifests(input: { manifests: [{ document: $document }], dryRun: $dryRun }) { results { action } }
  }
`);

function ManifestDialog({
  of: { kind, noun, fields },
  before,
  onClose,
}: {
  of: EditableKind;
  before?: ManifestDocument;
  onClose: () => void;
}): ReactElement {
  const form = useForm({
    initialValues: {
      name: before?.metadata.name ?? '',
      texts: fields.map((field) => textOf(before?.spec ?? {}, field)),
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

  async function send(): Promise<void> {
    // Applying does not mind a name in use: it would overwrite what has it.
    const trial = before ? undefined : await api.request(Apply, { document, dryRun: true });
    if (trial?.applyManifests.results.some(({ action }) => action !== 'CREATED'))
      throw badInput('name', `is taken. Choose another, or edit that ${noun}.`);
    await api.request(Apply, { document });
    onClose();
  }
  const submission = useSubmit(form, send, (path) => {
    const index = fields.findIndex((field) => `${path}.`.startsWith(`${field.path}.`));
    return index < 0 ? undefined : `texts.${index}`;
  });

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
      <Grid>
        {fields.map(({ path, type, ...shown }, index) => (
          <Grid.Col key={path} span={type === 'amount' ? 4 : 12}>
            {type === 'lines' ? (
              <Textarea
                autosize
                minRows={3}
                maxRows={10}
                {...shown}
                {...codeField}
                {...form.getInputProps(`texts.${index}`)}
              />
            ) : (
              <TextInput autoComplete="off" {...shown} {...form.getInputProps(`texts.${index}`)} />
            )}
          </Grid.Col>
        ))}
      </Grid>
    </DialogForm>
  );
}

/** Why the viewer may not change the platform's own things, if so. */
export function useNotAdmin(): string | false {
  return !useViewer().isAdmin && 'Only an administrator may do this.';
}

export function CreateAction({ of }: { of: EditableKind }): ReactElement {
  return (
    <DialogAction
      look="small"
      icon={IconPlus}
      blocked={useNotAdmin()}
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
      blocked={useNotAdmin()}
      dialog={(close) => <ManifestDialog of={of} before={before} onClose={close} />}
    >
      {inRow ? `Edit ${before.metadata.name}` : 'Edit'}
    </DialogAction>
  );
}
