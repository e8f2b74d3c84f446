import { Button, Menu, Text } from '@mantine/core';
import {
  IconChevronDown,
  IconPinned,
  IconPlayerSkipForward,
  IconPlayerTrackNext,
  IconRefresh,
} from '@tabler/icons-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import type { NewRunQuery } from '@/lib/routes.ts';
import { useProject } from '@/shell/project.tsx';

const options = [
  {
    key: 'from',
    icon: IconPlayerTrackNext,
    label: 'Resume from here',
    effect: 'Keeps what came before it, even if the code changed.',
  },
  { key: 'force', icon: IconRefresh, label: 'Force', effect: 'Executes it, whatever could be reused.' },
  { key: 'pin', icon: IconPinned, label: 'Pin', effect: "Gives it an earlier run's results." },
  {
    key: 'skip',
    icon: IconPlayerSkipForward,
    label: 'Skip',
    effect: 'Leaves it out, with the steps that take its outputs.',
  },
] as const;

/** Each choice leads to the form of a new run, which shows what would execute before anything does. */
export function StepMenu({
  step,
  base,
  blocked,
}: {
  step: string;
  base: NewRunQuery;
  blocked?: string | false;
}): ReactNode {
  const { routes, readOnly } = useProject();
  if (readOnly) return null;
  const linkTo = (key: string): object => ({
    component: Link,
    href: routes.newRun({ ...base, [key]: step }),
    prefetch: false,
  });
  return (
    <Menu position="bottom-end" width={380}>
      <Menu.Target>
        <Button variant="default" h={28} px={9} fz={12.5} rightSection={<IconChevronDown size={14} aria-hidden />}>
          Step options
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label>{blocked || (base.resume ? 'In a new run that resumes this one' : 'In a new run')}</Menu.Label>
        {options
          .filter(({ key }) => key !== 'from' || base.resume)
          .map(({ key, icon: Icon, label, effect }) => (
            <Menu.Item
              key={key}
              leftSection={<Icon size={15} aria-hidden />}
              {...(blocked ? { disabled: true } : linkTo(key))}
            >
              {label}…
              <Text size="xs" c="dimmed">
                {effect}
              </Text>
            </Menu.Item>
          ))}
      </Menu.Dropdown>
    </Menu>
  );
}
