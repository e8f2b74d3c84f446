import { Select, Text } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import { splitPath } from '@slipway/specs/paths';
import { IconLink } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { api } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { DialogAction } from '@/ui/action.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { ShownOnce } from '@/ui/once.tsx';

const Share = graphql(
  'mutation CreateShareLink($input: CreateShareLinkInput!) { createShareLink(input: $input) { url } }',
);

const lifetimes = [
  { value: '1h', label: 'After an hour' },
  { value: '1d', label: 'After a day' },
  { value: '7d', label: 'After a week' },
  { value: '30d', label: 'After 30 days' },
  { value: 'never', label: 'Never' },
];

function ShareDialog({ path, onClose }: { path: string; onClose: () => void }): ReactElement {
  const { project } = useProject();
  const [url, setUrl] = useState<string>();
  const form = useForm({ initialValues: { expiresIn: '7d' } });
  const expiresIn = form.values.expiresIn === 'never' ? undefined : form.values.expiresIn;
  const submission = useSubmit(form, async () =>
    setUrl((await api.request(Share, { input: { project, path, expiresIn } })).createShareLink.url),
  );
  if (url)
    return (
      <ShownOnce title="Copy the link now" label="link" secret={url} onClose={onClose}>
        It is not shown again. You can revoke it under Files, Share links.
      </ShownOnce>
    );
  return (
    <DialogForm
      title={`Share ${splitPath(path).name}`}
      verb="Create link"
      onClose={onClose}
      submission={submission}
      command={cliLine('-p', project, 'files', 'share', `files:///${path}`, ...flag('expires-in', expiresIn))}
    >
      <Text size="sm">Anyone with the link can download it without signing in, later changes included.</Text>
      <Select label="Expires" data={lifetimes} allowDeselect={false} {...form.getInputProps('expiresIn')} />
    </DialogForm>
  );
}

export function ShareAction({ path, inRow }: { path: string; inRow?: boolean }): ReactElement {
  const { readOnly } = useProject();
  return (
    <DialogAction
      look={inRow ? 'icon' : 'plain'}
      icon={IconLink}
      blocked={readOnly}
      dialog={(close) => <ShareDialog path={path} onClose={close} />}
    >
      {inRow ? `Share ${splitPath(path).name}` : 'Share'}
    </DialogAction>
  );
}
