import { Menu, useMantineColorScheme, VisuallyHidden } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { IconCheck, IconDeviceDesktop, IconDots, IconLogout, IconMoon, IconSun } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { endSession } from '@/auth/actions.ts';
import classes from './shell.module.css';
import { useViewer } from './viewer.ts';

const schemes = [
  { value: 'light', label: 'Light', icon: IconSun },
  { value: 'dark', label: 'Dark', icon: IconMoon },
  { value: 'auto', label: 'Same as the system', icon: IconDeviceDesktop },
] as const;

function signOut(): void {
  endSession().then(
    () => window.location.assign('/sign-in'),
    () =>
      notifications.show({
        color: 'red',
        title: 'You are still signed in',
        message: 'Slipway did not answer. Reload and try again.',
      }),
  );
}

export function UserMenu(): ReactElement {
  const { username, displayName } = useViewer();
  const { colorScheme, setColorScheme } = useMantineColorScheme();
  const name = displayName ?? username;
  return (
    <Menu position="top-start" width={220}>
      <Menu.Target>
        <button type="button" className={classes.user}>
          <span className={classes.avatar} aria-hidden>
            {[...name][0]?.toUpperCase()}
          </span>
          <span className="truncate">
            <VisuallyHidden>Signed in as </VisuallyHidden>
            {name}
          </span>
          <IconDots size={15} aria-hidden />
        </button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label>Appearance</Menu.Label>
        {schemes.map(({ value, label, icon: Icon }) => (
          <Menu.Item
            key={value}
            leftSection={<Icon size={15} />}
            rightSection={value === colorScheme && <IconCheck size={14} aria-label="chosen" />}
            onClick={() => setColorScheme(value)}
          >
            {label}
          </Menu.Item>
        ))}
        <Menu.Divider />
        <Menu.Item leftSection={<IconLogout size={15} />} onClick={signOut}>
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
