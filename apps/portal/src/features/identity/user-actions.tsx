import { graphql } from '@slipway/client/graphql';
import { IconLock, IconUserCheck, IconUserOff } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { api } from '@/api/api.ts';
import { Action, DeleteAction } from '@/ui/action.tsx';
import { type Link, LinkDialog, LinkFields } from './link.tsx';

export const UpdateUser = graphql(
  'mutation UpdateUser($input: UpdateUserInput!) { updateUser(input: $input) { user { id } } }',
);
const DeleteUser = graphql(
  'mutation DeleteUser($username: String!) { deleteUser(input: { username: $username }) { name } }',
);
const Reset = graphql(
  'mutation CreateReset($username: String!) { createPasswordReset(input: { username: $username }) { link { ...LinkFields } } }',
  [LinkFields],
);

export function ResetAction({ username, blocked }: { username: string; blocked: string | false }): ReactElement {
  const [link, setLink] = useState<Link>();
  return (
    <>
      <Action
        look="icon"
        icon={IconLock}
        blocked={blocked}
        run={async () => setLink((await api.request(Reset, { username })).createPasswordReset.link)}
      >
        {`Make a password link for ${username}`}
      </Action>
      {link && <LinkDialog link={link} onClose={() => setLink(undefined)} />}
    </>
  );
}

/** Disabling or enabling, and deleting. */
export function AccountActions({ username, isDisabled }: { username: string; isDisabled: boolean }): ReactElement {
  const disabling = {
    title: `Disable ${username}?`,
    consequence: 'Their sign-ins end and their tokens are refused, on endpoints too. Their work keeps running.',
    verb: 'Disable',
  };
  return (
    <>
      <Action
        look="icon"
        icon={isDisabled ? IconUserCheck : IconUserOff}
        confirm={isDisabled ? undefined : disabling}
        run={() => api.request(UpdateUser, { input: { username, disabled: !isDisabled } })}
      >{`${isDisabled ? 'Enable' : 'Disable'} ${username}`}</Action>
      <DeleteAction
        inRow
        name={username}
        consequence="Only an account that no job, deployment or model names can be deleted. Any other can be disabled."
        run={() => api.request(DeleteUser, { username })}
      />
    </>
  );
}
