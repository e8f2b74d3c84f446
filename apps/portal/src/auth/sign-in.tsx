import { Button, PasswordInput, Stack, TextInput } from '@mantine/core';
import { useMounted } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { Mark } from '@/ui/mark.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Panel } from '@/ui/page.tsx';
import { startSession } from './actions.ts';
import { returnPath } from './return-path.ts';
import classes from './sign-in.module.css';

const AWAY = { refusal: 'Slipway did not answer. Check that it is running, reload this page and try again.' };

export function SignInPage(): ReactElement {
  const next = useSearchParams().get('next');
  const mounted = useMounted();
  const attempt = useMutation({
    async mutationFn(fields: FormData) {
      const { refusal } = await startSession(String(fields.get('username')), String(fields.get('password'))).catch(
        () => AWAY,
      );
      if (refusal) throw new Error(refusal);
      window.location.replace(returnPath(next));
    },
  });
  return (
    <main className={classes.page}>
      <title>Sign in · Slipway</title>
      <Mark size={40} />
      <h1>Sign in to Slipway</h1>
      <form
        method="post"
        onSubmit={(event) => {
          event.preventDefault();
          attempt.mutate(new FormData(event.currentTarget));
        }}
      >
        <Panel>
          <Stack p={24} gap={14}>
            <TextInput
              name="username"
              label="Username"
              autoComplete="username"
              autoCapitalize="off"
              required
              withAsterisk={false}
              autoFocus
            />
            <PasswordInput
              name="password"
              label="Password"
              autoComplete="current-password"
              required
              withAsterisk={false}
            />
            {attempt.error && <Notice tone="danger">{attempt.error.message}</Notice>}
            <Button type="submit" h={36} mt={4} disabled={!mounted} loading={attempt.isPending || attempt.isSuccess}>
              Sign in
            </Button>
          </Stack>
        </Panel>
      </form>
      <p>
        The first start of <code>slipway up</code> prints the password for <code>admin</code>. Everyone else gets theirs
        from an administrator.
      </p>
    </main>
  );
}
