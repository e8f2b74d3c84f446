import type { ReactElement } from 'react';
import { platformFeed } from '@/api/use-live.ts';
import { Live } from '@/shell/live.tsx';
import { administers, useViewer } from '@/shell/viewer.ts';
import { Page } from '@/ui/page.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { CapacityPanel } from '../admission/capacity.tsx';
import { QueuePanels } from '../admission/queue.tsx';
import { AuditTab } from '../audit/audit.tsx';
import { RuntimesTab } from '../runtimes/runtimes.tsx';
import { UsageTab } from '../usage/usage.tsx';
import { ImagesTab, InstanceTypesTab, VolumesTab } from './catalog.tsx';
import { GroupsPanel } from './groups.tsx';
import { ProjectsTab } from './projects.tsx';
import { SettingsTab } from './settings.tsx';
import { SharedSecretsTab } from './shared-secrets.tsx';
import { UsersTab } from './users.tsx';

const overview = (
  <>
    <CapacityPanel />
    <GroupsPanel />
    <QueuePanels />
  </>
);

const tabs = [
  { id: 'overview', label: 'Overview', content: overview, adminOnly: true },
  { id: 'groups', label: 'Groups', content: <GroupsPanel /> },
  { id: 'users', label: 'Users', content: <UsersTab />, adminOnly: true },
  { id: 'projects', label: 'Projects', content: <ProjectsTab /> },
  { id: 'instance-types', label: 'Instance types', content: <InstanceTypesTab /> },
  { id: 'images', label: 'Images', content: <ImagesTab /> },
  { id: 'runtimes', label: 'Runtimes', content: <RuntimesTab /> },
  { id: 'volumes', label: 'Volumes', content: <VolumesTab /> },
  { id: 'secrets', label: 'Secrets', content: <SharedSecretsTab /> },
  { id: 'usage', label: 'Usage', content: <UsageTab /> },
  { id: 'audit', label: 'Audit log', content: <AuditTab />, adminOnly: true },
  { id: 'settings', label: 'Settings', content: <SettingsTab />, adminOnly: true },
];

export function AdminPage(): ReactElement {
  const viewer = useViewer();
  const { isAdmin } = viewer;
  return (
    <>
      {isAdmin && <Live feed={platformFeed} name="" />}
      <Page
        title={administers(viewer) ? 'Admin' : 'Groups and projects'}
        lead={isAdmin ? 'Who works here, and with what.' : 'Your groups, and what they may use.'}
      >
        <UrlTabs tabs={tabs.filter(({ adminOnly }) => isAdmin || !adminOnly)} />
      </Page>
    </>
  );
}
