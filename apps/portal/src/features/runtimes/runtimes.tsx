import { Modal, Textarea } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { badInput, messageOf } from '@slipway/specs/errors';
import { IconCode, IconPencil, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { parse } from 'yaml';
import { api, useApi } from '@/api/api.ts';
import { type ManifestDocument, manifestOf, toYaml } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { DialogAction } from '@/ui/action.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Prose } from '@/ui/table/table.tsx';
import { Nothing, Tag } from '@/ui/text.tsx';
import { applyManifest, createFromManifest } from '../admin/apply.ts';
import { CatalogTable } from '../admin/catalog-table.tsx';
import type { EditableKind } from '../admin/kinds.ts';
import { useNotAdmin } from '../admin/manifest-dialog.tsx';

const Runtimes = graphql(
  'query AdminRuntimes { runtimes { name description builtIn modelFiles protocol groups manifest } }',
);
const Delete = graphql(
  'mutation DeleteServingRuntime($name: String!) { deleteServingRuntime(input: { name: $name }) { name } }',
);
type Runtime = ResultOf<typeof Runtimes>['runtimes'][number];

const kind: EditableKind = { kind: 'ServingRuntime', noun: 'runtime', fields: [] };

const outline = manifestOf(
  kind.kind,
  { name: 'r-plumber' },
  {
    description: 'R models, served by plumber',
    modelFiles: ['model.rds'],
    command: ['Rscript', '/app/serve.R'],
    traits: { protocol: 'seldon' },
    images: { address: 'registry.example.com/r-plumber:1' },
  },
);

function readManifest(text: string, name: string | undefined): ManifestDocument {
  let document: Partial<ManifestDocument> | null;
  try {
    document = parse(text);
  } catch (error) {
    throw badInput('manifest', messageOf(error).replace(/:\n.*/s, '.'));
  }
  if (document?.kind !== kind.kind) throw badInput('manifest', `must have "kind: ${kind.kind}".`);
  if (name && document.metadata?.name !== name)
    throw badInput('manifest', `must keep the name ${name}. For another, add a runtime.`);
  return document as ManifestDocument;
}

/** A runtime has too many fields for a form, so its manifest is edited as it is. */
function RuntimeDialog({ runtime, onClose }: { runtime?: Runtime; onClose: () => void }): ReactElement {
  const form = useForm({ initialValues: { manifest: toYaml(runtime?.manifest ?? outline) } });
  const submission = useSubmit(form, async ({ manifest }) => {
    const document = readManifest(manifest, runtime?.name);
    await (runtime ? applyManifest(document) : createFromManifest(document, kind.noun));
    onClose();
  });
  return (
    <DialogForm
      title={runtime ? `Edit runtime ${runtime.name}` : 'New runtime'}
      verb="Save"
      onClose={onClose}
      submission={submission}
      command={cliLine('apply', '-f', 'runtime.yaml')}
    >
      <Textarea
        label="Manifest"
        description="The command starts a server on $HOST and $PORT. Deployments get a change with their next revision."
        autosize
        maxRows={20}
        data-autofocus
        {...codeField}
        {...form.getInputProps('manifest')}
      />
    </DialogForm>
  );
}

function RuntimeAction({ runtime }: { runtime?: Runtime }): ReactElement {
  const blocked = useNotAdmin();
  if (runtime && (runtime.builtIn || blocked)) {
    const show = (close: () => void): ReactElement => (
      <Modal opened onClose={close} title={`Runtime ${runtime.name}`} size={640}>
        <CodeBlock label="manifest">{toYaml(runtime.manifest)}</CodeBlock>
      </Modal>
    );
    return (
      <DialogAction look="icon" icon={IconCode} dialog={show}>{`Show the manifest of ${runtime.name}`}</DialogAction>
    );
  }
  return (
    <DialogAction
      look={runtime ? 'icon' : 'small'}
      icon={runtime ? IconPencil : IconPlus}
      blocked={blocked}
      dialog={(close) => <RuntimeDialog runtime={runtime} onClose={close} />}
    >
      {runtime ? `Edit ${runtime.name}` : 'New runtime'}
    </DialogAction>
  );
}

export function RuntimesTab(): ReactElement {
  return (
    <CatalogTable
      of={kind}
      query={useApi(Runtimes, {})}
      select={(data) => data.runtimes}
      remove={(name) => api.request(Delete, { name })}
      isBuiltIn={({ builtIn }) => builtIn}
      consequence="Nobody can choose it any more."
      empty="A runtime is a model server, described as data."
      create={<RuntimeAction />}
      edit={(runtime) => <RuntimeAction runtime={runtime} />}
      columns={[
        {
          header: 'Chosen for',
          secondary: true,
          cell: ({ modelFiles }) =>
            modelFiles.length > 0 ? <Prose>{modelFiles.join('; ')}</Prose> : <Nothing>Only when named</Nothing>,
        },
        { header: 'Speaks', width: 80, secondary: true, cell: ({ protocol }) => protocol },
        {
          header: 'Origin',
          width: 90,
          secondary: true,
          cell: ({ builtIn }) => (builtIn ? <Nothing>Built in</Nothing> : <Tag tone="accent">Added</Tag>),
        },
      ]}
    />
  );
}
