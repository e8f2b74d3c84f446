import { ActionIcon, Button, Group, Modal, Stack, Text, Tooltip } from '@mantine/core';
import { useFocusReturn } from '@mantine/hooks';
import { notifications } from '@mantine/notifications';
import { messageOf } from '@slipway/specs/errors';
import { IconTrash, type TablerIcon } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import Link from 'next/link';
import { useRouter } from 'next/navigation';
import { type ReactElement, type ReactNode, useState } from 'react';
import { Notice } from './notice.tsx';

interface ActionProps {
  children: string;
  icon?: TablerIcon;
  /** `small` and `icon` (the icon alone) fit a table's row or a panel's header. */
  look?: 'primary' | 'plain' | 'small' | 'icon';
  /** Why it cannot be done now. It stays focusable, so that a keyboard reaches the reason too. */
  blocked?: string | false;
  href?: string;
  download?: string;
  /** Opens something. */
  onClick?: () => void;
  /** Changes something: shows progress and any error, and refreshes the page's data afterwards. */
  run?: () => Promise<unknown>;
  confirm?: { title: string; consequence: string; verb: string };
}

/** Every button of the portal that is not a form's own. */
export function Action({
  children: label,
  icon: Icon,
  look = 'plain',
  blocked,
  href,
  download,
  onClick,
  run,
  confirm,
}: ActionProps): ReactElement {
  const [asking, setAsking] = useState(false);
  useFocusReturn({ opened: asking });
  const mutation = useMutation({
    mutationFn: async () => run?.(),
    onSuccess: () => setAsking(false),
    onError: (error) => {
      if (!confirm) notifications.show({ color: 'red', title: `${label} failed`, message: messageOf(error) });
    },
  });

  function press(): void {
    onClick?.();
    mutation.reset();
    if (confirm) setAsking(true);
    else if (run) mutation.mutate();
  }

  let behaviour: object = { onClick: press, loading: mutation.isPending && !confirm };
  if (href) behaviour = { component: Link, href, prefetch: false };
  if (download) behaviour = { component: 'a', href: download, download: '' };
  if (blocked) behaviour = { 'data-disabled': true, 'aria-disabled': true, 'aria-description': blocked };
  const icon = Icon && <Icon size={15} aria-hidden />;

  return (
    <>
      <Tooltip label={blocked || label} disabled={!blocked && look !== 'icon'}>
        {look === 'icon' ? (
          <ActionIcon aria-label={label} {...behaviour}>
            {icon}
          </ActionIcon>
        ) : (
          <Button
            variant={look === 'primary' ? 'filled' : 'default'}
            leftSection={icon}
            {...(look === 'small' && { h: 28, px: 9, fz: 12.5 })}
            {...behaviour}
          >
            {label}
          </Button>
        )}
      </Tooltip>
      {confirm && asking && (
        <Modal opened onClose={() => setAsking(false)} title={confirm.title}>
          <Stack>
            <Text>{confirm.consequence}</Text>
            {mutation.error && <Notice tone="danger">{mutation.error.message}</Notice>}
            <Group justify="flex-end" gap={8}>
              <Button variant="default" data-autofocus onClick={() => setAsking(false)}>
                Keep it
              </Button>
              <Button color="red" loading={mutation.isPending} onClick={() => mutation.mutate()}>
                {confirm.verb}
              </Button>
            </Group>
          </Stack>
        </Modal>
      )}
    </>
  );
}

/** Opens a dialog, and takes the focus back when that closes. */
export function DialogAction({
  dialog,
  ...action
}: ActionProps & { dialog: (close: () => void) => ReactNode }): ReactElement {
  const [open, setOpen] = useState(false);
  useFocusReturn({ opened: open });
  return (
    <>
      <Action {...action} onClick={() => setOpen(true)} />
      {open && dialog(() => setOpen(false))}
    </>
  );
}

interface DeleteProps extends Pick<ActionProps, 'blocked'> {
  name: string;
  consequence: string;
  run: () => Promise<unknown>;
  inRow?: boolean;
  /** Where to go when the page's own subject is gone. */
  after?: string;
}

export function DeleteAction({ name, consequence, run, inRow, after, blocked }: DeleteProps): ReactElement {
  const router = useRouter();
  return (
    <Action
      look={inRow ? 'icon' : 'plain'}
      icon={IconTrash}
      blocked={blocked}
      run={() => run().then(() => after && router.replace(after))}
      confirm={{ title: `Delete ${name}?`, consequence, verb: 'Delete' }}
    >
      {inRow ? `Delete ${name}` : 'Delete'}
    </Action>
  );
}
