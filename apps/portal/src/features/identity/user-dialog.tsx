import { Checkbox, PasswordInput, SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { UpdateUser } from './user-actions.tsx';

const CreateUser = graphql(
  'mutation CreateUser($input: CreateUserInput!) { createUser(input: $input) { user { id } } }',
);

interface Profile {
  username: string;
  displayName: string | null;
  email: string | null;
  isAdmin: boolean;
}

export function UserDialog({ user, onClose }: { user?: Profile; onClose: () => void }): ReactElement {
  const form = useForm({
    initialValues: {
      username: user?.username ?? '',
      password: '',
      displayName: user?.displayName ?? '',
      email: user?.email ?? '',
      isAdmin: user?.isAdmin ?? false,
    },
    validate: { username: required('Choose a username.') },
  });
  const { password, isAdmin } = form.values;
  const [username, displayName, email] = [
    form.values.username.trim(),
    form.values.displayName.trim(),
    form.values.email.trim(),
  ];
  async function send(): Promise<void> {
    const given = { password: password || undefined, displayName: displayName || undefined, email: email || undefined };
    if (user) await api.request(UpdateUser, { input: { username, displayName, email, isAdmin } });
    else await api.request(CreateUser, { input: { username, isAdmin, ...given } });
    onClose();
  }
  const switches = [
    isAdmin && '--admin',
    !isAdmin && user?.isAdmin && '--no-admin',
    !user && !password && '--no-password',
  ];
  return (
    <DialogForm
      title={user ? `Edit ${username}` : 'New user'}
      verb={user ? 'Save' : 'Create user'}
      onClose={onClose}
      submission={useSubmit(form, send)}
      command={cliLine(
        'user',
        user ? 'update' : 'create',
        username || 'USERNAME',
        ...flag('display-name', displayName),
        ...flag('email', email),
        ...switches.flatMap((name) => name || []),
      )}
    >
      <SimpleGrid cols={2}>
        {!user && <TextInput label="Username" autoComplete="off" data-autofocus {...form.getInputProps('username')} />}
        {!user && (
          <PasswordInput
            label="First password"
            description="Or none, and a link later."
            autoComplete="new-password"
            {...form.getInputProps('password')}
          />
        )}
        <TextInput label="Full name" autoComplete="off" {...form.getInputProps('displayName')} />
        <TextInput label="Email" autoComplete="off" {...form.getInputProps('email')} />
      </SimpleGrid>
      <Checkbox
        label="Administrator, who may do everything in every group"
        {...form.getInputProps('isAdmin', { type: 'checkbox' })}
      />
    </DialogForm>
  );
}
