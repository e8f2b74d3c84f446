import { ActionIcon, Button, Group, Modal, Stack, Text, Tooltip } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { messageOf } from '@slipway/specs/errors';
import type { TablerIcon } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import Link from 'next/link';
import { type ReactElement, useState } from 'react';
import { Notice } from './notice.tsx';

interface ActionProps {
  children: string;
  icon?: TablerIcon;
  /** `icon` shows the icon alone, for a table's row. */
  look?: 'primary' | 'plain' | 'icon';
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
export function Action({ children: label, icon: Icon, look = 'plain', blocked, href, download, onClick, run, confirm }: ActionProps): ReactElement {
  const [asking, setAsking] = useState(false);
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
          <ActionIcon aria-label={label} {...behaviour}>{icon}</ActionIcon>
        ) : (
          <Button variant={look === 'primary' ? 'filled' : 'default'} leftSection={icon} {...behaviour}>{label}</Button>
        )}
      </Tooltip>
      {confirm && asking && (
        <Modal opened onClose={() => setAsking(false)} title={confirm.title}>
          <Stack>
            <Text>{confirm.consequence}</Text>
            {mutation.error && <Notice tone="danger">{mutation.error.message}</Notice>}
            <Group justify="flex-end" gap={8}>
              <Button variant="default" data-autofocus onClick={() => setAsking(false)}>Keep it</Button>
              <Button color="red" loading={mutation.isPending} onClick={() => mutation.mutate()}>{confirm.verb}</Button>
            </Group>
          </Stack>
        </Modal>
      )}
    </>
  );
}
