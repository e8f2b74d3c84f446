import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { platformFeed } from '@/api/use-live.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { Live } from '@/shell/live.tsx';
import { DeleteAction } from '@/ui/action.tsx';
import { ManifestPanel } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Page } from '@/ui/page.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { QueuePanels } from '../admission/queue.tsx';
import { InvitationsPanel } from '../identity/invitations.tsx';
import { ServiceAccountsTab } from '../identity/service-accounts.tsx';
import { QuotaPanel, QuotaUse } from '../overview/quota.tsx';
import { UsageTab } from '../usage/usage.tsx';
import { groupKind } from './kinds.ts';
import { EditAction, useNotAdmin } from './manifest-dialog.tsx';
import { MembersPanel } from './members.tsx';

const GroupQuery = graphql(
  'query Group($name: String!) { group(name: $name) { ...QuotaUse description canManageMembers manifest } }',
  [QuotaUse],
);
const DeleteGroup = graphql('mutation DeleteGroup($name: String!) { deleteGroup(input: { name: $name }) { name } }');

const GROUPS = '/admin?tab=groups';

function GroupView({ group }: ResultOf<typeof GroupQuery>): ReactElement {
  const { name, description, manifest, waitingCount, canManageMembers: canManage } = group;
  const blocked = useNotAdmin();
  const members = (
    <>
      <MembersPanel group={name} canManage={canManage} />
      {canManage && <InvitationsPanel group={name} />}
    </>
  );
  const tabs = [
    { id: 'members', label: 'Members', content: members },
    { id: 'queue', label: 'Queue', count: waitingCount, content: <QueuePanels group={name} /> },
    { id: 'usage', label: canManage ? 'Usage' : 'Your usage', content: <UsageTab group={name} /> },
    ...(canManage
      ? [{ id: 'service-accounts', label: 'Service accounts', content: <ServiceAccountsTab group={name} /> }]
      : []),
    { id: 'manifest', label: 'Manifest', content: <ManifestPanel manifest={manifest} /> },
  ];
  const actions = (
    <>
      <DeleteAction
        name={name}
        after={GROUPS}
        blocked={blocked}
        consequence="Its members keep their accounts. A group that has projects cannot be deleted."
        run={() => api.request(DeleteGroup, { name })}
      />
      <EditAction of={groupKind} manifest={manifest} />
    </>
  );
  return (
    <>
      <Live feed={platformFeed} name={name} />
      <Page title={name} lead={description} crumbs={[{ label: 'Groups', href: GROUPS }]} actions={actions}>
        <QuotaPanel group={group} />
        <UrlTabs tabs={tabs} />
      </Page>
    </>
  );
}

export function GroupPage(): ReactElement {
  const query = useApi(GroupQuery, { name: useParam('name') }, { on: ['PLATFORM'] });
  return <Loaded query={query}>{({ group }) => <GroupView group={group} />}</Loaded>;
}
