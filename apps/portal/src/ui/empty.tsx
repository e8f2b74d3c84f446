import { Group } from '@mantine/core';
import type { TablerIcon } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { CodeBlock } from './code.tsx';
import classes from './ui.module.css';

interface EmptyProps {
  /** Without an icon it is a compact note, for a small panel. */
  icon?: TablerIcon;
  title?: string;
  action?: ReactNode;
  /** The same first step, for a terminal. */
  command?: string;
  children: ReactNode;
}

export function Empty({ icon: Icon, title, action, command, children }: EmptyProps): ReactElement {
  return (
    <div className={classes.empty} data-compact={!Icon || undefined}>
      {Icon && (
        <div className={classes.emptyIcon}>
          <Icon size={20} stroke={1.6} aria-hidden />
        </div>
      )}
      {title && <h2 className={classes.emptyTitle}>{title}</h2>}
      <p className={classes.emptyText}>{children}</p>
      {action && (
        <Group gap={8} mt={10} justify="center">
          {action}
        </Group>
      )}
      {command && (
        <div className={classes.emptyCommand}>
          <CodeBlock label="command">{command}</CodeBlock>
        </div>
      )}
    </div>
  );
}
