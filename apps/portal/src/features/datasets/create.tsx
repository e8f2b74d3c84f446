import { Autocomplete, Checkbox, Group, Input, Text, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { notifications } from '@mantine/notifications';
import { graphql } from '@slipway/client/graphql';
import { isLitter } from '@slipway/specs/data-files';
import { IconFileUpload, IconFolderUp } from '@tabler/icons-react';
import { useRouter, useSearchParams } from 'next/navigation';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { manifestOf } from '@/lib/manifest.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, FormSection, ModeSwitch, PageForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Page } from '@/ui/page.tsx';
import type { PickedFile } from '../files/picked.ts';
import { DropZone, PickAction, Well } from '../files/picker.tsx';
import { contentOf, type Source } from '../jobs/source.ts';
import { useSourceUpload } from '../jobs/upload-source.ts';
import { TagsField, UpdateDataset } from './edit.tsx';
import { describeTree, splitTags } from './words.ts';

const CreateVersion = graphql(`
  mutation CreateDatasetVersion($input: CreateDatasetVersionInput!) {
    createDatasetVersion(input: $input) { isNew datasetVersion { version dataset { tags } } }
  }
`);
const Known = graphql(`
  query KnownDatasets($project: String!, $search: String) {
    project(name: $project) {
      datasets(first: 50, search: $search, sort: { field: NAME, direction: ASC }) {
        nodes { name description tags latestVersion { version } }
      }
    }
  }
`);

/** As the API has it, to spare an upload that it would refuse. */
const NAME = /^[A-Za-z0-9][\w.-]{0,127}$/;

function DataField({ data, onData }: { data: Source | undefined; onData: (data: Source) => void }): ReactElement {
  function pick(picked: PickedFile[]): void {
    const { name, files: all } = contentOf(picked);
    const files = all.filter(({ path }) => !isLitter(path));
    const [only] = name === '.' && files.length === 1 ? files : [];
    onData({ name: only?.path ?? name, files, ignored: all.length - files.length });
  }
  const size = data?.files.reduce((sum, { file }) => sum + file.size, 0) ?? 0;
  return (
    <DropZone hint="Drop the data" onPick={pick}>
      <Well>
        <div aria-live="polite">
          <Text fw={500}>{data ? data.name.replace(/^\.$/, 'Chosen files') : 'Drop a folder or files here'}</Text>
          <Text size="xs" c="dimmed">
            {data ? describeTree({ fileCount: data.files.length, size }) : "A folder's content becomes the version."}
          </Text>
        </div>
        <Group gap={8}>
          <PickAction icon={IconFileUpload} onPick={pick}>
            Choose files
          </PickAction>
          <PickAction folder icon={IconFolderUp} onPick={pick}>
            Choose a folder
          </PickAction>
        </Group>
      </Well>
    </DropZone>
  );
}

export function NewDatasetPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const router = useRouter();
  const given = useSearchParams().get('dataset') ?? '';
  const [data, setData] = useState<Source>();
  const [sent, setSent] = useState(0);
  const upload = useSourceUpload(project, setSent);
  const form = useForm({
    initialValues: { dataset: given, from: 'upload', uri: '', keep: false, tags: '', description: '' },
    validate: {
      dataset: (name) => (NAME.test(name.trim()) ? null : 'Give it a name of letters, digits, dots and hyphens.'),
      from: (from) => (from === 'upload' && !data?.files.length ? 'Choose a folder or files.' : null),
      uri: (uri, { from }) => (from === 'uri' && !uri.trim() ? "Name a job's output or project files." : null),
    },
  });
  const [dataset, description] = [form.values.dataset.trim(), form.values.description.trim()];
  const known = useApi(Known, { project, search: dataset }, { smooth: true }).data?.project.datasets.nodes;
  const existing = known?.find(({ name }) => name === dataset);
  const newest = existing?.latestVersion?.version;
  const uri = form.values.from === 'uri' ? form.values.uri.trim() : undefined;
  const [keep, tags] = [form.values.keep && newest !== undefined, splitTags(form.values.tags)];

  async function send(): Promise<void> {
    const treeId = uri === undefined && data ? await upload(data) : undefined;
    const input = { project, dataset, uri, treeId, keep, description };
    const { isNew, datasetVersion: made } = (await api.request(CreateVersion, { input })).createDatasetVersion;
    if (tags.length > 0)
      await api.request(UpdateDataset, { input: { project, name: dataset, tags: [...made.dataset.tags, ...tags] } });
    if (!isNew)
      notifications.show({
        title: 'Nothing has changed',
        message: `Version ${made.version} has these files${description && ', and keeps its description'}.`,
      });
    router.push(routes.dataset(dataset, made.version));
  }
  const submission = useSubmit(form, send, (path) => (path.startsWith('tags') ? 'tags' : undefined));

  const source = data?.name ?? 'FOLDER';
  const flags = [
    ...(keep ? ['--keep'] : []),
    ...tags.flatMap((tag) => flag('tag', tag)),
    ...flag('description', description),
  ];
  const spec = {
    description: existing?.description,
    tags: [...new Set([...(existing?.tags ?? []), ...tags])],
    ...(uri === undefined ? { source } : { uri }),
  };
  return (
    <Page
      title={given ? `New version of ${given}` : 'New dataset'}
      crumbs={[{ label: 'Datasets', href: routes.datasets }]}
    >
      <PageForm
        submission={submission}
        verb="Store version"
        cancel={given ? routes.dataset(given) : routes.datasets}
        blocked={readOnly}
        progress={data && uri === undefined ? `Uploaded ${sent} of ${count(data.files.length, 'file')}` : undefined}
        command={cliLine(
          '-p',
          project,
          'dataset',
          'push',
          dataset || 'NAME',
          uri === '' ? 'URI' : (uri ?? source),
          ...flags,
        )}
        // A manifest says what a version holds, and not what to add to one.
        manifest={keep ? undefined : manifestOf('Dataset', { name: dataset, project }, spec)}
      >
        <FormSection title="Dataset">
          <Autocomplete
            label="Name"
            placeholder="sales"
            description="A dataset that exists gets its next version."
            data={known?.map(({ name }) => name)}
            {...form.getInputProps('dataset')}
          />
          <TagsField {...form.getInputProps('tags')} />
        </FormSection>
        <FormSection title="Version">
          <ModeSwitch
            label="Files"
            of={{ upload: 'Upload', uri: 'Stored files' }}
            value={form.values.from}
            onChange={(from) => form.setFieldValue('from', from)}
          />
          {uri === undefined ? (
            <DataField
              data={data}
              onData={(picked) => {
                setData(picked);
                form.clearFieldError('from');
              }}
            />
          ) : (
            <TextInput
              label="URI"
              placeholder="jobs:/<id>/<output> or files:///<path>"
              {...codeField}
              {...form.getInputProps('uri')}
            />
          )}
          {form.errors.from && (
            <Input.Error role="alert" fz="xs">
              {form.errors.from}
            </Input.Error>
          )}
          {newest !== undefined && (
            <Checkbox
              label={`Keep the files of version ${newest}`}
              description="These are added to them, and replace those of the same path."
              {...form.getInputProps('keep', { type: 'checkbox' })}
            />
          )}
          <Textarea
            label="Description"
            placeholder="What is special about this version"
            autosize
            minRows={2}
            {...form.getInputProps('description')}
          />
        </FormSection>
      </PageForm>
    </Page>
  );
}
