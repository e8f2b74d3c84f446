import { PasswordInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { notifications } from '@mantine/notifications';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';

const ChangePassword = graphql(
  'mutation ChangePassword($input: ChangePasswordInput!) { changePassword(input: $input) { user { id } } }',
);

export function PasswordDialog({ onClose }: { onClose: () => void }): ReactElement {
  const form = useForm({
    initialValues: { currentPassword: '', newPassword: '', again: '' },
    validate: {
      currentPassword: required('Enter your current password.'),
      again: (again, { newPassword }) => (again === newPassword ? null : 'The two differ.'),
    },
  });
  const submission = useSubmit(form, async ({ currentPassword, newPassword }) => {
    await api.request(ChangePassword, { input: { currentPassword, newPassword } });
    notifications.show({
      title: 'Password changed',
      message: 'Your other sessions have ended. API tokens still work.',
    });
    onClose();
  });
  return (
    <DialogForm title="Change your password" verb="Change password" onClose={onClose} submission={submission}>
      <PasswordInput
        label="Current password"
        autoComplete="current-password"
        data-autofocus
        {...form.getInputProps('currentPassword')}
      />
      <PasswordInput
        label="New password"
        description="At least 8 characters."
        autoComplete="new-password"
        {...form.getInputProps('newPassword')}
      />
      <PasswordInput label="New password again" autoComplete="new-password" {...form.getInputProps('again')} />
    </DialogForm>
  );
}
