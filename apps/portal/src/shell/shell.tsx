import { Burger } from '@mantine/core';
import {
  IconBell,
  IconBox,
  IconCalendarTime,
  IconDatabase,
  IconFlask,
  IconFolder,
  IconHistory,
  IconKey,
  IconLayoutDashboard,
  IconPlayerPlay,
  IconRocket,
  IconSchema,
  IconSettings,
  IconShieldCog,
  IconUserCircle,
  IconUsersGroup,
  type TablerIcon,
} from '@tabler/icons-react';
import Link from 'next/link';
import { useParams, usePathname } from 'next/navigation';
import { type ReactElement, type ReactNode, useState } from 'react';
import { useApi } from '@/api/api.ts';
import { projectRoutes, sectionPath } from '@/lib/routes.ts';
import { Loaded } from '@/ui/loaded.tsx';
import { Logo, useInstallation } from './installation.tsx';
import { ProjectSwitcher } from './project-switcher.tsx';
import classes from './shell.module.css';
import { UserMenu } from './user-menu.tsx';
import { administers, lastProject, useViewer, ViewerContext, ViewerQuery } from './viewer.ts';

function NavLink({
  href,
  exact,
  icon: Icon,
  children,
}: {
  href: string;
  exact?: boolean;
  icon: TablerIcon;
  children: string;
}): ReactElement {
  const path = sectionPath(usePathname());
  const current = path === href || (!exact && path.startsWith(`${href}/`));
  return (
    <Link href={href} className={classes.link} aria-current={current ? 'page' : undefined}>
      <Icon size={16} stroke={1.7} aria-hidden />
      {children}
    </Link>
  );
}

function Sidebar(): ReactElement {
  const viewer = useViewer();
  const { name } = useInstallation();
  const pathname = usePathname();
  // On a narrow screen the menu folds away, and does so again on each new page.
  const [openOn, setOpenOn] = useState<string>();
  const open = openOn === pathname;
  const routes = viewer.project ? projectRoutes(viewer.project) : undefined;
  return (
    <header className={classes.sidebar} data-open={open || undefined}>
      <div className={classes.brand}>
        <Link href="/">
          <Logo />
          <span className="truncate">{name}</span>
        </Link>
        <Burger
          hiddenFrom="sm"
          size="sm"
          opened={open}
          aria-label="Menu"
          aria-expanded={open}
          onClick={() => setOpenOn(open ? undefined : pathname)}
        />
      </div>
      <nav aria-label="Main" className={classes.nav}>
        <ProjectSwitcher current={viewer.project} />
        {routes && (
          <>
            <NavLink href={routes.home} exact icon={IconLayoutDashboard}>
              Overview
            </NavLink>
            <NavLink href={routes.jobs} icon={IconPlayerPlay}>
              Jobs
            </NavLink>
            <NavLink href={routes.pipelines} icon={IconSchema}>
              Pipelines
            </NavLink>
            <NavLink href={routes.runs} icon={IconHistory}>
              Runs
            </NavLink>
            <NavLink href={routes.triggers} icon={IconCalendarTime}>
              Triggers
            </NavLink>
            <NavLink href={routes.experiments} icon={IconFlask}>
              Experiments
            </NavLink>
            <NavLink href={routes.models} icon={IconBox}>
              Models
            </NavLink>
            <NavLink href={routes.deployments} icon={IconRocket}>
              Deployments
            </NavLink>
            <NavLink href={routes.datasets} icon={IconDatabase}>
              Datasets
            </NavLink>
            <NavLink href={routes.files()} icon={IconFolder}>
              Files
            </NavLink>
            <NavLink href={routes.secrets} icon={IconKey}>
              Secrets
            </NavLink>
            <NavLink href={routes.notifications} icon={IconBell}>
              Notifications
            </NavLink>
            <NavLink href={`${routes.home}/settings`} icon={IconSettings}>
              Settings
            </NavLink>
          </>
        )}
        <div className={classes.spacer} />
        <NavLink href="/admin" icon={administers(viewer) ? IconShieldCog : IconUsersGroup}>
          {administers(viewer) ? 'Admin' : 'Groups'}
        </NavLink>
        <NavLink href="/account" icon={IconUserCircle}>
          Account
        </NavLink>
        <UserMenu />
      </nav>
    </header>
  );
}

/** Everything but the sign-in page. Pages hold no data of their own: without a session the first query leads to sign-in. */
export function Shell({ children }: { children: ReactNode }): ReactElement {
  const inAddress = useParams<{ project?: string }>().project;
  const query = useApi(ViewerQuery, {});
  return (
    <Loaded query={query}>
      {({ me, projects }) => (
        <ViewerContext value={{ ...me, project: inAddress ?? lastProject(me.username) ?? projects.nodes[0]?.name }}>
          <div className={classes.shell}>
            <a href="#content" className={classes.skip}>
              Skip to the content
            </a>
            <Sidebar />
            <main id="content" tabIndex={-1} className={classes.main}>
              {children}
            </main>
          </div>
        </ViewerContext>
      )}
    </Loaded>
  );
}
