import { Autocomplete, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { useRouter, useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { splitWords } from '@/lib/format.ts';
import { manifestOf } from '@/lib/manifest.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, FormSection, PageForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { Page } from '@/ui/page.tsx';

const Register = graphql(`
  mutation Register($input: RegisterModelVersionInput!) { registerModelVersion(input: $input) { modelVersion { version } } }
`);

const Suggestions = graphql(`
  query RegisterSuggestions($project: String!) {
    project(name: $project) {
      models(first: 50) { nodes { name } }
      jobs(first: 10, states: [SUCCEEDED]) { nodes { id name outputs { uri } } }
    }
  }
`);

export function NewModelPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const router = useRouter();
  const params = useSearchParams();
  const known = useApi(Suggestions, { project }).data?.project;
  const form = useForm({
    initialValues: { model: params.get('model') ?? '', uri: params.get('uri') ?? '', aliases: '', description: '' },
    validate: { model: required('Give the model a name.'), uri: required("Name a job's output or a project file.") },
  });
  const [model, uri, description] = [form.values.model.trim(), form.values.uri.trim(), form.values.description.trim()];
  const aliases = splitWords(form.values.aliases);
  async function send(): Promise<void> {
    const input = { project, model, uri, aliases, description: description || undefined };
    router.push(
      routes.model(model, (await api.request(Register, { input })).registerModelVersion.modelVersion.version),
    );
  }
  const submission = useSubmit(form, send, (path) => (path.startsWith('aliases.') ? 'aliases' : undefined));
  const outputs = known?.jobs.nodes.map(({ id, name, outputs }) => ({
    group: `${name} (${id})`,
    items: outputs.map((output) => output.uri),
  }));
  return (
    <Page title="Register a model" crumbs={[{ label: 'Models', href: routes.models }]}>
      <PageForm
        submission={submission}
        verb="Register"
        cancel={routes.models}
        blocked={readOnly}
        command={cliLine(
          '-p',
          project,
          'model',
          'register',
          model || 'NAME',
          uri || 'URI',
          ...aliases.flatMap((alias) => flag('alias', alias)),
          ...flag('description', description),
        )}
        manifest={manifestOf('Model', { name: model, project }, { uri, aliases })}
      >
        <FormSection title="New version">
          <Autocomplete
            label="Model name"
            placeholder="digits"
            description="A model that exists gets its next version."
            data={known?.models.nodes.map(({ name }) => name)}
            {...form.getInputProps('model')}
          />
          <Autocomplete
            label="Files"
            placeholder="jobs:/<id>/<output> or files:///<path>"
            description="The version keeps its own copy, whatever happens to these."
            data={outputs}
            {...codeField}
            {...form.getInputProps('uri')}
          />
          <TextInput
            label="Aliases"
            placeholder="champion"
            description="Optional names for this version, which you can move to another later."
            autoComplete="off"
            {...form.getInputProps('aliases')}
          />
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
