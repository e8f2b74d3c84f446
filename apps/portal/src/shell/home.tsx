import { IconUsersGroup } from '@tabler/icons-react';
import { useRouter } from 'next/navigation';
import { type ReactElement, useEffect } from 'react';
import { ALL_PROJECTS, projectRoutes } from '@/lib/routes.ts';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Loading } from '@/ui/loaded.tsx';
import { Page, Panel } from '@/ui/page.tsx';
import { useViewer } from './viewer.ts';

export function HomePage(): ReactElement {
  const viewer = useViewer();
  const router = useRouter();
  const { project, username } = viewer;
  useEffect(() => {
    if (project) router.replace(projectRoutes(project).home);
  }, [project, router]);
  if (project) return <Loading />;
  const canCreate = viewer.isAdmin || viewer.memberships.some(({ role }) => role !== 'VIEWER');
  return (
    <Page title="Welcome">
      <Panel>
        <Empty
          icon={IconUsersGroup}
          title="You have no project yet"
          action={
            canCreate && (
              <Action look="primary" href={ALL_PROJECTS}>
                Create a project
              </Action>
            )
          }
        >
          Jobs, models and deployments live in a project, which belongs to a group.
          {!canCreate &&
            ` Ask an admin of your team's group to add "${username}" to it, or to create its first project.`}
        </Empty>
      </Panel>
    </Page>
  );
}
