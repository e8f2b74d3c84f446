/** Where invitations and password links lead. Their secret is the address's fragment, which no server sees. */
import { PasswordInput, TextInput } from '@mantine/core';
import { useHash, useMounted } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useInstallation } from '@/shell/installation.tsx';
import { Loading } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { TextLink } from '@/ui/text.tsx';
import { Entrance, EntranceForm, enter, needed } from './entrance.tsx';

const Offer = graphql('query Offer($secret: String!) { invitation(secret: $secret) { email group role } }');
const Accept = graphql(
  'mutation Accept($input: AcceptInvitationInput!) { acceptInvitation(input: $input) { username } }',
);
const Whose = graphql('query Whose($secret: String!) { passwordReset(secret: $secret) { username } }');
const Reset = graphql('mutation Reset($input: ResetPasswordInput!) { resetPassword(input: $input) { username } }');
const Ask = graphql(
  'mutation Ask($account: String!) { requestPasswordReset(input: { account: $account }) { account } }',
);

/** Undefined until the page is alive. */
function useSecret(): string | undefined {
  const [hash] = useHash({ getInitialValueInEffect: true });
  return useMounted() ? hash.slice(1) : undefined;
}

function NewPassword(): ReactElement {
  return (
    <>
      <PasswordInput
        name="password"
        label="Password"
        description="At least 8 characters."
        autoComplete="new-password"
        {...needed}
      />
      <PasswordInput name="again" label="Password again" autoComplete="new-password" {...needed} />
    </>
  );
}

function passwordIn(text: (name: string) => string): string {
  if (text('password') !== text('again')) throw new Error('The two passwords differ.');
  return text('password');
}

function Unanswered({ error }: { error: Error | null }): ReactElement {
  return error ? <Notice tone="danger">{error.message}</Notice> : <Loading />;
}

const signInInstead = (
  <p>
    <TextLink href="/sign-in">Sign in instead</TextLink>
  </p>
);

export function JoinPage(): ReactElement {
  const secret = useSecret();
  const { name } = useInstallation();
  const { data, error } = useApi(Offer, { secret: secret ?? '' }, { enabled: secret !== undefined });
  async function send(text: (name: string) => string): Promise<void> {
    const password = passwordIn(text);
    const profile = { username: text('username').trim().toLowerCase(), displayName: text('name').trim() || undefined };
    const { username } = (await api.request(Accept, { input: { secret: secret ?? '', password, ...profile } }))
      .acceptInvitation;
    await enter(username, password, '/');
  }
  const { group, role, email } = data?.invitation ?? {};
  return (
    <Entrance title="Join" heading={`Join ${name}`}>
      {group && <p>{`You are invited to the group ${group}, with the role ${role?.toLowerCase()}.`}</p>}
      {data ? (
        <EntranceForm verb="Create account" send={send}>
          <TextInput
            name="username"
            label="Username"
            defaultValue={email?.split('@')[0]}
            autoComplete="username"
            autoCapitalize="off"
            {...needed}
            autoFocus
          />
          <TextInput name="name" label="Full name" autoComplete="name" />
          <NewPassword />
        </EntranceForm>
      ) : (
        <Unanswered error={error} />
      )}
      {signInInstead}
    </Entrance>
  );
}

function AskForLink(): ReactElement {
  const [sent, setSent] = useState(false);
  if (sent)
    return (
      <Notice tone="success">If that account has an address, a link is on its way there. It works for an hour.</Notice>
    );
  return (
    <EntranceForm
      verb="Mail me a link"
      send={(text) => api.request(Ask, { account: text('account') }).then(() => setSent(true))}
    >
      <TextInput
        name="account"
        label="Username or email"
        autoComplete="username"
        autoCapitalize="off"
        {...needed}
        autoFocus
      />
    </EntranceForm>
  );
}

function ChoosePassword({ secret }: { secret: string }): ReactElement {
  const { data, error } = useApi(Whose, { secret });
  if (!data) return <Unanswered error={error} />;
  async function send(text: (name: string) => string): Promise<void> {
    const password = passwordIn(text);
    await enter((await api.request(Reset, { input: { secret, password } })).resetPassword.username, password, '/');
  }
  return (
    <EntranceForm verb="Set password" send={send}>
      <TextInput label="Username" value={data.passwordReset.username} autoComplete="username" readOnly />
      <NewPassword />
    </EntranceForm>
  );
}

export function ResetPasswordPage(): ReactElement {
  const secret = useSecret();
  return (
    <Entrance title="Choose a password">
      {secret ? <ChoosePassword secret={secret} /> : secret === '' && <AskForLink />}
      {signInInstead}
    </Entrance>
  );
}
