import { Tabs } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { useUrlState } from '@/lib/use-url-state.ts';
import { Tag } from './text.tsx';
import classes from './ui.module.css';

interface Tab {
  id: string;
  label: string;
  count?: number;
  content: ReactNode;
}

/** Tabs whose choice is kept in the URL. Only the open one is mounted, so a closed log holds no connection. */
export function UrlTabs({ tabs, initial }: { tabs: Tab[]; initial?: string }): ReactElement {
  const [params, update] = useUrlState();
  const open = tabs.find(({ id }) => id === (params.get('tab') ?? initial)) ?? tabs[0];
  return (
    <Tabs value={open?.id} onChange={(tab) => update({ tab }, 'replace')} keepMounted={false}>
      <Tabs.List>
        {tabs.map(({ id, label, count }) => (
          <Tabs.Tab key={id} value={id} h={40} rightSection={count ? <Tag>{count}</Tag> : undefined}>
            {label}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {tabs.map(({ id, content }) => (
        <Tabs.Panel key={id} value={id} pt={16}>
          {id === open?.id && <div className={classes.column}>{content}</div>}
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}
