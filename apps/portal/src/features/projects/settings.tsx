import { Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { notifications } from '@mantine/notifications';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { filled, manifestOf } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { codeField, FormSection, PageForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Loaded, Loading } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Page } from '@/ui/page.tsx';

const Settings = graphql(`
  query ProjectSettings($project: String!) {
    project(name: $project) { retention { runs logs outputs } group { canManageMembers } }
  }
`);
const SetRetention = graphql(
  'mutation SetRetention($input: SetRetentionInput!) { setRetention(input: $input) { project { id } } }',
);

const ages = [
  { name: 'runs', label: 'Jobs and runs', description: 'They are deleted with their logs and outputs.' },
  { name: 'logs', label: 'Logs', description: 'The job or run stays, and says that its log has expired.' },
  { name: 'outputs', label: 'Outputs', description: 'Their space is freed, and a resume executes those steps again.' },
] as const;

function RetentionForm({
  saved,
  onSaved,
}: {
  saved: ResultOf<typeof Settings>['project'];
  onSaved: () => void;
}): ReactElement {
  const { project, group, description, routes } = useProject();
  const { runs, logs, outputs } = saved.retention;
  const form = useForm({ initialValues: { runs: runs ?? '', logs: logs ?? '', outputs: outputs ?? '' } });
  const retention = filled(Object.fromEntries(ages.map(({ name }) => [name, form.values[name].trim() || undefined])));
  const submission = useSubmit(form, async () => {
    await api.request(SetRetention, { input: { project, ...retention } });
    notifications.show({ message: 'The retention was saved.' });
    onSaved();
  });
  const blocked = !saved.group.canManageMembers && `Only the admins of group "${group}" may change this.`;
  return (
    <PageForm
      submission={submission}
      verb="Save"
      cancel={routes.home}
      blocked={blocked}
      manifest={manifestOf('Project', { name: project }, { group, description, retention })}
      command={cliLine('apply', '-f', `${project}.yaml`)}
    >
      <FormSection title="Retention">
        <Text size="sm" c="dimmed">
          How long each is kept after it has ended, like 12h or 90d. What a model or dataset version, a deployment, a
          live run or the cache still needs stays, and so do experiment runs.
        </Text>
        {ages.map(({ name, ...words }) => (
          <TextInput
            key={name}
            placeholder="For ever"
            readOnly={Boolean(blocked)}
            {...words}
            {...codeField}
            {...form.getInputProps(name)}
          />
        ))}
        {form.isDirty() && Object.keys(retention).length > 0 && (
          <Notice tone="warning">What is older already goes within the hour, for good.</Notice>
        )}
      </FormSection>
    </PageForm>
  );
}

export function SettingsPage(): ReactElement {
  const { project } = useProject();
  const query = useApi(Settings, { project });
  // A form is sent once, so each save is followed by a new one.
  const [saves, setSaves] = useState(0);
  const renew = (): void => void query.refetch().then(() => setSaves(saves + 1));
  // Saving a form that began from a remembered answer could shorten an age that was raised since.
  if (!query.isFetchedAfterMount) return <Loading />;
  return (
    <Page title="Settings" lead="What holds for the whole project.">
      <Loaded query={query}>{(data) => <RetentionForm key={saves} saved={data.project} onSaved={renew} />}</Loaded>
    </Page>
  );
}
