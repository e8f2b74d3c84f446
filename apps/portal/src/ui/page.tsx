import { Group } from '@mantine/core';
import Link from 'next/link';
import { type CSSProperties, type ReactElement, type ReactNode, useId } from 'react';
import { useInstallation } from '@/shell/installation.tsx';
import { lookOf, type State } from './status/states.ts';
import { Status } from './status/status.tsx';
import classes from './ui.module.css';

export interface Crumb {
  label: string;
  href: string;
}

interface PageProps {
  title: string;
  /** Shown beside the title, and in the browser's tab. */
  state?: State;
  lead?: ReactNode;
  crumbs?: Crumb[];
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, state, lead, crumbs, actions, children }: PageProps): ReactElement {
  const { name } = useInstallation();
  const look = state && lookOf(state);
  return (
    <div className={classes.page}>
      <title>{`${look ? `${look.glyph} ${look.label} · ` : ''}${title} · ${name}`}</title>
      <div className={classes.header}>
        <div className={classes.heading}>
          {crumbs && (
            <nav aria-label="Breadcrumbs" className={classes.crumbs}>
              {crumbs.map(({ label, href }) => (
                <Link key={href} href={href}>
                  {label}
                </Link>
              ))}
            </nav>
          )}
          <div className={classes.titleRow}>
            <h1 className={classes.title}>{title}</h1>
            {state && <Status state={state} pill />}
          </div>
          {lead && <p className={classes.lead}>{lead}</p>}
        </div>
        {actions && <Group gap={8}>{actions}</Group>}
      </div>
      {children}
    </div>
  );
}

interface PanelProps {
  title?: string;
  actions?: ReactNode;
  padded?: boolean;
  children: ReactNode;
}

export function Panel({ title, actions, padded, children }: PanelProps): ReactElement {
  const id = useId();
  return (
    <section className={classes.panel} aria-labelledby={title && id}>
      {title && (
        <div className={classes.panelHeader}>
          <h2 id={id}>{title}</h2>
          {actions && <Group gap={8}>{actions}</Group>}
        </div>
      )}
      <div className={padded ? classes.padded : undefined}>{children}</div>
    </section>
  );
}

/** A main column and one beside it, which moves below on a narrow screen. */
export function Split({
  aside,
  width = '340px',
  children,
}: {
  aside: ReactNode;
  width?: string;
  children: ReactNode;
}): ReactElement {
  return (
    <div className={classes.split} style={{ '--aside': width } as CSSProperties}>
      <div className={classes.column}>{children}</div>
      <div className={classes.column}>{aside}</div>
    </div>
  );
}

/** Labelled values. Those without a value are left out. */
export function Facts({ of }: { of: Record<string, ReactNode> }): ReactElement {
  return (
    <dl className={classes.facts}>
      {Object.entries(of)
        .filter(([, value]) => value || value === 0)
        .flatMap(([label, value]) => [<dt key={`${label}:`}>{label}</dt>, <dd key={label}>{value}</dd>])}
    </dl>
  );
}
