/** The part of the form that says what is served, and by what. */
import { Autocomplete, Checkbox } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import { randomId } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField } from '@/ui/form/form.tsx';
import { Rows } from '@/ui/form/rows.tsx';
import { CatalogSelect } from '../../catalog/selects.tsx';
import { urisOf } from '../../models/uris.ts';
import { SecretSelect } from '../../secrets/select.tsx';
import type { DeploymentDraft } from './draft.ts';
import { settingProps } from './fields.tsx';
import { AUTOMATIC, namesAlias } from './settings.ts';

const ModelUris = graphql(`
  query ModelUris($project: String!) {
    project(name: $project) { models(first: 50) { nodes { name aliases { name } latestVersion { uri } } } }
  }
`);
const Runtimes = graphql(`
  query RuntimeChoices($project: String!) {
    runtimes(project: $project) { name description canBeShared otherParameters parameters { name description choices } }
  }
`);
const Servers = graphql(`
  query SharedServers($project: String!) {
    project(name: $project) { deployments(first: 50, sharedServers: true) { nodes { name } } }
  }
`);

type Props = { form: UseFormReturnType<DeploymentDraft> };

export function ModelFields({ form }: Props): ReactElement {
  const { settings } = form.values;
  const isAlias = namesAlias(settings['model-uri']);
  const isOutside = /^\s*(s3|gs|https?|hf):/i.test(String(settings['model-uri']));
  const { data } = useApi(ModelUris, { project: useProject().project }, { on: ['MODEL'] });
  return (
    <>
      <Autocomplete
        label="Model"
        placeholder="models:/<name>@<alias>"
        description="A registered model, a job's output (jobs:/…), project files (files:///…), or an s3, gs, https, hf, pvc or nfs URI."
        data={data?.project.models.nodes.flatMap(urisOf)}
        {...codeField}
        {...settingProps(form, 'model-uri')}
      />
      {(isOutside || settings['model-secret']) && (
        <SecretSelect
          whole
          clearable
          flex="none"
          label="Credentials"
          description="The secret that opens this URI. A public one needs none."
          clearButtonProps={{ 'aria-label': 'Use no credentials' }}
          {...settingProps(form, 'model-secret')}
        />
      )}
      {!isOutside && (
        <Checkbox
          label="Follow the alias"
          description={
            isAlias
              ? 'Roll out a new revision whenever the alias moves. Otherwise it stays at the version that it was saved with.'
              : 'For a model that is named by an alias, like models:/digits@champion.'
          }
          disabled={!isAlias}
          {...form.getInputProps('settings.follow', { type: 'checkbox' })}
          checked={isAlias && Boolean(settings.follow)}
        />
      )}
    </>
  );
}

export function ServerField({ form }: Props): ReactElement {
  const servers = useApi(Servers, { project: useProject().project }, { on: ['DEPLOYMENT'] }).data?.project.deployments
    .nodes;
  return (
    <Autocomplete
      label="Shared server"
      description={
        servers?.length === 0
          ? 'This project has none yet. Deploy one first, with "A shared server" above.'
          : 'It loads the model on demand, so the model needs no quota of its own.'
      }
      data={servers?.map(({ name }) => name)}
      {...settingProps(form, 'server')}
    />
  );
}

export function RuntimeFields({ form }: Props): ReactElement {
  const { hosting, settings, parameters, container } = form.values;
  const all = useApi(Runtimes, { project: useProject().project }).data?.runtimes ?? [];
  const runtimes = all.filter(({ canBeShared }) => canBeShared || hosting === 'own');
  const unnamed = {
    own: { label: 'Automatic', description: "Chosen from the model's files." },
    hosted: { label: 'Automatic', description: 'That of the shared server.' },
    shared: { label: 'Choose one', description: 'All of its models are served by it.' },
  }[hosting];
  const named = runtimes.map(({ name, description }) => ({ value: name, label: name, description }));
  const runtime = runtimes.find(({ name }) => name === settings.runtime);
  const known = runtime?.parameters ?? [];
  const takesNone = runtime && known.length === 0 && !runtime.otherParameters;
  return (
    <>
      {!container && (
        <CatalogSelect
          label="Runtime"
          choices={[{ value: AUTOMATIC, ...unnamed }, ...named]}
          field={settingProps(form, 'runtime', AUTOMATIC)}
        />
      )}
      {(!takesNone || parameters.length > 0) && (
        <Rows
          label="Parameters"
          description={
            known.length > 0
              ? `It takes ${known.map(({ name }) => name).join(', ')}.`
              : 'Settings of the runtime, such as a Hugging Face task.'
          }
          noun="parameter"
          rows={parameters}
          onAdd={() => form.insertListItem('parameters', { id: randomId(), name: '', value: '' })}
          onRemove={(index) => form.removeListItem('parameters', index)}
        >
          {(row, index) => {
            const parameter = known.find(({ name }) => name === row.name.trim());
            return (
              <>
                <Autocomplete
                  flex={1}
                  aria-label={`Name of parameter ${index + 1}`}
                  placeholder="name"
                  data={known.map(({ name }) => name)}
                  {...codeField}
                  {...form.getInputProps(`parameters.${index}.name`)}
                />
                <Autocomplete
                  flex={1}
                  aria-label={`Value of parameter ${index + 1}`}
                  placeholder="value"
                  description={parameter?.description}
                  data={[...new Set(parameter?.choices)]}
                  {...codeField}
                  {...form.getInputProps(`parameters.${index}.value`)}
                />
              </>
            );
          }}
        </Rows>
      )}
    </>
  );
}
