import { Button, Divider, PasswordInput, TextInput } from '@mantine/core';
import { useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { withQuery } from '@/lib/routes.ts';
import { useInstallation } from '@/shell/installation.tsx';
import { Notice } from '@/ui/notice.tsx';
import { TextLink } from '@/ui/text.tsx';
import { Entrance, EntranceForm, enter, needed } from './entrance.tsx';
import { returnPath } from './return-path.ts';

const ssoFailures = new Map([
  [
    'unavailable',
    "The provider could not be reached. If this lasts, an administrator finds the cause in the gateway's log.",
  ],
  ['expired', 'That took too long, or began in another browser. Try again.'],
  ['refused', "The provider did not vouch for you. An administrator finds the cause in the gateway's log."],
  ['taken', 'Another account already has your username. Sign in to it with its password, or ask an administrator.'],
  ['disabled', 'This account is disabled. An administrator can enable it again.'],
]);

export function SignInPage(): ReactElement {
  const params = useSearchParams();
  const next = returnPath(params.get('next'));
  const failure = ssoFailures.get(params.get('sso') ?? '');
  const { name, singleSignOn, sendsMail } = useInstallation();
  const provider = singleSignOn && (
    <>
      <Button component="a" href={withQuery('/api/sso/start', { next })} variant="default" h={36}>
        Continue with {singleSignOn}
      </Button>
      {failure && <Notice tone="danger">{failure}</Notice>}
      <Divider label="or" color="var(--line)" />
    </>
  );
  return (
    <Entrance title="Sign in" heading={`Sign in to ${name}`}>
      <EntranceForm verb="Sign in" first={provider} send={(text) => enter(text('username'), text('password'), next)}>
        <TextInput
          name="username"
          label="Username"
          autoComplete="username"
          autoCapitalize="off"
          {...needed}
          autoFocus
        />
        <PasswordInput name="password" label="Password" autoComplete="current-password" {...needed} />
      </EntranceForm>
      {sendsMail ? (
        <p>
          <TextLink href="/reset-password">Forgot your password?</TextLink>
        </p>
      ) : (
        <p>
          The first start of <code>slipway up</code> prints the password for <code>admin</code>. Everyone else gets
          theirs, or a link to choose a new one, from an administrator.
        </p>
      )}
    </Entrance>
  );
}
