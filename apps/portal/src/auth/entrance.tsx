import { Button, Stack } from '@mantine/core';
import { useMounted } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import { Logo, useInstallation } from '@/shell/installation.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Panel } from '@/ui/page.tsx';
import { startSession } from './actions.ts';
import classes from './entrance.module.css';

const AWAY = { refusal: 'Slipway did not answer. Check that it is running, reload this page and try again.' };

export async function enter(username: string, password: string, path: string): Promise<void> {
  const { refusal } = await startSession(username, password).catch(() => AWAY);
  if (refusal) throw new Error(refusal);
  window.location.replace(path);
}

/** The frame of the pages that need no sign-in. */
export function Entrance({
  title,
  heading = title,
  children,
}: {
  title: string;
  heading?: string;
  children: ReactNode;
}): ReactElement {
  const { name } = useInstallation();
  return (
    <main className={classes.page}>
      <title>{`${title} · ${name}`}</title>
      <Logo size={40} />
      <h1>{heading}</h1>
      {children}
    </main>
  );
}

interface EntranceFormProps {
  verb: string;
  /** Given the text of a field by its name. */
  send: (text: (name: string) => string) => Promise<void>;
  /** Another way in, shown above the fields. */
  first?: ReactNode;
  children: ReactNode;
}

/** Its fields are the browser's own, so that what a password manager fills in before the page is alive counts. */
export function EntranceForm({ verb, send, first, children }: EntranceFormProps): ReactElement {
  const mounted = useMounted();
  const attempt = useMutation({ mutationFn: (fields: FormData) => send((name) => String(fields.get(name) ?? '')) });
  return (
    <form
      method="post"
      onSubmit={(event) => {
        event.preventDefault();
        attempt.mutate(new FormData(event.currentTarget));
      }}
    >
      <Panel>
        <Stack p={24} gap={14}>
          {first}
          {children}
          {attempt.error && <Notice tone="danger">{attempt.error.message}</Notice>}
          <Button type="submit" h={36} mt={4} disabled={!mounted} loading={attempt.isPending || attempt.isSuccess}>
            {verb}
          </Button>
        </Stack>
      </Panel>
    </form>
  );
}

export const needed = { required: true, withAsterisk: false } as const;
