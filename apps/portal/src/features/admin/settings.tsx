import { Button, Group, Input, Stack, Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { notifications } from '@mantine/notifications';
import { graphql } from '@slipway/client/graphql';
import { MAX_LOGO_BYTES } from '@slipway/specs/defaults';
import { IconMail, IconPhoto, IconRotateClockwise, IconX } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { toDataUrl } from '@/lib/data-url.ts';
import { count, formatSize } from '@/lib/format.ts';
import type { ManifestDocument } from '@/lib/manifest.ts';
import { cliLine } from '@/lib/shell.ts';
import { useViewer } from '@/shell/viewer.ts';
import { Action, DialogAction } from '@/ui/action.tsx';
import { CommandPanel, ManifestPanel } from '@/ui/code.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Panel, Split } from '@/ui/page.tsx';
import { PickAction } from '../files/picker.tsx';
import { applyManifest } from './apply.ts';
import { fieldFor, type SpecField, textOf, withTexts } from './spec-fields.ts';
import { SpecInputs } from './spec-inputs.tsx';

const Settings = graphql('query Settings { settings { manifest } }');
const Encryption = graphql('query Encryption { encryption { current outdated unreadable } }');
const Reencrypt = graphql('mutation Reencrypt { reencryptSecrets { changed } }');
const TestMail = graphql('mutation TestMail($to: String!) { sendTestMail(input: { to: $to }) { to } }');

const unlimited = { type: 'amount', placeholder: 'No limit' } as const;
const fields: SpecField[] = [
  { path: 'name', label: 'Name', span: 4 },
  { path: 'timeZone', label: 'Time zone', span: 4, description: 'For usage reports.' },
  { path: 'currency', label: 'Currency', span: 4, description: 'Of the prices.' },
  {
    path: 'capacity.cpu',
    label: 'CPU',
    ...unlimited,
    section: 'Capacity: what all groups together may reserve. They take turns at it.',
  },
  { path: 'capacity.memory', label: 'Memory', ...unlimited },
  { path: 'capacity.gpu', label: 'GPU', ...unlimited },
  {
    path: 'smtp.host',
    label: 'SMTP server',
    placeholder: 'None',
    span: 4,
    essential: true,
    section: 'Mail, for invitations, password resets and notifications',
  },
  { path: 'smtp.port', label: 'Port', type: 'amount', placeholder: '587' },
  {
    path: 'smtp.security',
    label: 'Encryption',
    span: 4,
    placeholder: 'STARTTLS',
    choices: { starttls: 'STARTTLS', tls: 'TLS', none: 'None' },
  },
  { path: 'smtp.from', label: 'Sender', placeholder: 'slipway@example.com', span: 6 },
  {
    path: 'smtp.secret',
    label: 'Login',
    placeholder: 'None',
    span: 6,
    description: 'A shared secret of the type Mail server.',
  },
  {
    path: 'allowedAddresses',
    label: 'Allowed private addresses',
    type: 'lines',
    placeholder: '10.2.0.0/16\nhooks.corp',
    section: 'Outgoing requests, such as webhooks and model downloads',
    description: 'Private targets are refused unless they are here: an address, a range or a host name on each line.',
  },
];

function TestMailDialog({ onClose }: { onClose: () => void }): ReactElement {
  const form = useForm({ initialValues: { to: useViewer().email ?? '' } });
  const to = form.values.to.trim();
  const submission = useSubmit(form, async () => {
    await api.request(TestMail, { to });
    notifications.show({ title: 'The mail server accepted it', message: `Look in the inbox of ${to}.` });
    onClose();
  });
  return (
    <DialogForm
      title="Send a test mail"
      verb="Send"
      onClose={onClose}
      submission={submission}
      command={cliLine('mail', 'test', to || 'ADDRESS')}
    >
      <TextInput label="To" data-autofocus {...form.getInputProps('to')} />
    </DialogForm>
  );
}

function EncryptionPanel(): ReactElement | null {
  const { data } = useApi(Encryption, {});
  if (!data) return null;
  const { current, outdated, unreadable } = data.encryption;
  const blocked =
    outdated === 0 && 'To rotate the key, first put a new one at the front of SLIPWAY_ENCRYPTION_KEYS and restart.';
  return (
    <Panel title="Encryption" padded>
      <Stack gap={10} align="flex-start">
        <Text size="sm">{`${count(current, 'secret')} under the current key, ${outdated} under an older one.`}</Text>
        {unreadable.length > 0 && (
          <Notice tone="danger" title="No key opens these">
            {unreadable.join(', ')}
          </Notice>
        )}
        <Action look="small" icon={IconRotateClockwise} blocked={blocked} run={() => api.request(Reencrypt)}>
          Encrypt with the current key
        </Action>
      </Stack>
    </Panel>
  );
}

function SettingsForm({ saved, onSaved }: { saved: ManifestDocument; onSaved: () => Promise<void> }): ReactElement {
  const form = useForm({
    initialValues: { logo: String(saved.spec.logo ?? ''), texts: fields.map((field) => textOf(saved.spec, field)) },
  });
  const { logo, texts } = form.values;
  const documentWith = (image: string): object => ({
    ...saved,
    spec: { ...withTexts(saved.spec, fields, texts), logo: image || undefined },
  });
  const submission = useSubmit(
    form,
    () => applyManifest(documentWith(logo)).then(onSaved),
    (path) => fieldFor(path, fields, texts),
  );
  async function choose(file: Blob | undefined): Promise<void> {
    if (file && file.size <= MAX_LOGO_BYTES) form.setFieldValue('logo', await toDataUrl(file));
    else form.setFieldError('logo', `Choose an image of at most ${formatSize(MAX_LOGO_BYTES)}.`);
  }
  const aside = (
    <>
      <EncryptionPanel />
      <CommandPanel>{cliLine('apply', '-f', 'settings.yaml')}</CommandPanel>
      <ManifestPanel manifest={documentWith(logo && `${logo.slice(0, 26)}...`)} />
    </>
  );
  return (
    <Split aside={aside}>
      <form onSubmit={submission.onSubmit} noValidate>
        <Panel title="System settings" padded>
          <Stack gap={14}>
            <Input.Wrapper label="Logo" labelElement="div" error={form.errors.logo}>
              <Group gap={8} my={4}>
                {logo && <img src={logo} alt="The logo" height={32} />}
                <PickAction look="small" icon={IconPhoto} onPick={([picked]) => void choose(picked?.file)}>
                  Choose an image
                </PickAction>
                {logo && (
                  <Action look="icon" icon={IconX} onClick={() => form.setFieldValue('logo', '')}>
                    Remove the logo
                  </Action>
                )}
              </Group>
            </Input.Wrapper>
            <SpecInputs fields={fields} form={form} />
            {submission.error && <Notice tone="danger">{submission.error}</Notice>}
            <Group gap={8}>
              <Button type="submit" loading={submission.pending}>
                Save
              </Button>
              <DialogAction
                icon={IconMail}
                blocked={!saved.spec.smtp && 'Save a mail server first.'}
                dialog={(close) => <TestMailDialog onClose={close} />}
              >
                Send a test mail
              </DialogAction>
            </Group>
          </Stack>
        </Panel>
      </form>
    </Split>
  );
}

export function SettingsTab(): ReactElement {
  const { data, error, refetch, isFetchedAfterMount } = useApi(Settings, {});
  const [saves, setSaves] = useState(0);
  async function onSaved(): Promise<void> {
    await refetch();
    notifications.show({ message: 'The settings are saved.' });
    setSaves(saves + 1);
  }
  // A form that started from a cached answer would undo what was changed since.
  if (!data || !isFetchedAfterMount)
    return <Panel>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;
  return <SettingsForm key={saves} saved={data.settings.manifest as ManifestDocument} onSaved={onSaved} />;
}
