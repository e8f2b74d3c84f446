import { Autocomplete, Checkbox, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { notifications } from '@mantine/notifications';
import { graphql } from '@slipway/client/graphql';
import { useRouter } from 'next/navigation';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { splitWords, toName } from '@/lib/format.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import type { Run } from './query.ts';

const Register = graphql(`
  mutation RegisterFromRun($input: RegisterModelVersionInput!) {
    registerModelVersion(input: $input) { modelVersion { version uri } requests { alias } }
  }
`);
const ModelNames = graphql(
  'query ModelNames($project: String!) { project(name: $project) { models(first: 50) { nodes { name } } } }',
);

interface RegisterProps {
  run: Run;
  /** A logged model's URI, or the paths among the run's files to suggest. */
  source: string | string[];
  deploys?: boolean;
  onClose: () => void;
}

/** Registers a version, and goes on to it, or to the form that deploys it. */
export function RegisterDialog({ run, source, deploys = false, onClose }: RegisterProps): ReactElement {
  const { project, routes } = useProject();
  const router = useRouter();
  const known = useApi(ModelNames, { project }).data?.project.models.nodes;
  const isLogged = typeof source === 'string';
  const form = useForm({
    initialValues: {
      model: toName(run.experiment.name),
      path: isLogged ? '' : (source[0] ?? ''),
      aliases: '',
      deploys,
    },
    validate: {
      model: required('Give the model a name.'),
      path: isLogged ? undefined : required('Name a folder or a file of this run.'),
    },
  });
  const model = form.values.model.trim();
  const uri = isLogged ? source : `runs:/${run.id}/${form.values.path.trim()}`;
  const aliases = splitWords(form.values.aliases);
  async function send(): Promise<void> {
    const input = { project, model, uri, aliases };
    const { modelVersion, requests } = (await api.request(Register, { input })).registerModelVersion;
    for (const { alias } of requests)
      notifications.show({ title: `@${alias} has not moved yet`, message: 'An admin of the group must approve that.' });
    router.push(
      form.values.deploys
        ? routes.newDeployment({ modelUri: modelVersion.uri, name: toName(model) })
        : routes.model(model, modelVersion.version),
    );
  }
  const submission = useSubmit(form, send, (path) => {
    if (path === 'uri' && !isLogged) return 'path';
    return path.startsWith('aliases.') ? 'aliases' : undefined;
  });
  const flags = aliases.flatMap((alias) => flag('alias', alias));
  return (
    <DialogForm
      title="Register a model version"
      onClose={onClose}
      submission={submission}
      verb={form.values.deploys ? 'Register and continue' : 'Register'}
      command={cliLine('-p', project, 'model', 'register', model || 'NAME', uri, ...flags)}
    >
      <Autocomplete
        label="Model name"
        description="A model that exists gets its next version."
        data={known?.map(({ name }) => name)}
        data-autofocus
        {...form.getInputProps('model')}
      />
      {!isLogged && (
        <Autocomplete
          label="Folder or file"
          description="The version keeps its own copy, whatever happens to this run."
          data={source}
          {...codeField}
          {...form.getInputProps('path')}
        />
      )}
      <TextInput
        label="Aliases"
        placeholder="champion"
        description="Optional names for this version, which you can move to another later."
        autoComplete="off"
        {...form.getInputProps('aliases')}
      />
      <Checkbox
        label="Deploy it next"
        description="You choose its instance type and replicas before anything starts."
        {...form.getInputProps('deploys', { type: 'checkbox' })}
      />
    </DialogForm>
  );
}
