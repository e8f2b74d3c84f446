import type { ReactElement } from 'react';
import { administers, useViewer } from '@/shell/viewer.ts';
import { Page } from '@/ui/page.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { ImagesTab, InstanceTypesTab } from './catalog.tsx';
import { GroupsTab } from './groups.tsx';
import { ProjectsTab } from './projects.tsx';
import { UsersTab } from './users.tsx';

export function AdminPage(): ReactElement {
  const viewer = useViewer();
  const { isAdmin } = viewer;
  const tabs = [
    ...(isAdmin ? [{ id: 'users', label: 'Users', content: <UsersTab /> }] : []),
    { id: 'groups', label: 'Groups', content: <GroupsTab /> },
    { id: 'projects', label: 'Projects', content: <ProjectsTab /> },
    { id: 'instance-types', label: 'Instance types', content: <InstanceTypesTab /> },
    { id: 'images', label: 'Images', content: <ImagesTab /> },
  ];
  return (
    <Page
      title={administers(viewer) ? 'Admin' : 'Groups and projects'}
      lead={isAdmin ? 'Who works here, and with what.' : 'Your groups, and what they may use.'}
    >
      <UrlTabs tabs={tabs} />
    </Page>
  );
}
