import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { DeleteAction } from '@/ui/action.tsx';
import { ManifestPanel } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Page, Split } from '@/ui/page.tsx';
import { QuotaPanel, QuotaUse } from '../overview/quota.tsx';
import { groupKind } from './kinds.ts';
import { EditAction, useNotAdmin } from './manifest-dialog.tsx';
import { MembersPanel } from './members.tsx';

const GroupQuery = graphql(
  'query Group($name: String!) { group(name: $name) { ...QuotaUse description canManageMembers manifest } }',
  [QuotaUse],
);
const DeleteGroup = graphql('mutation DeleteGroup($name: String!) { deleteGroup(input: { name: $name }) { name } }');

const GROUPS = '/admin?tab=groups';

export function GroupPage(): ReactElement {
  const name = useParam('name');
  const blocked = useNotAdmin();
  const query = useApi(GroupQuery, { name });
  return (
    <Loaded query={query}>
      {({ group }) => (
        <Page
          title={name}
          lead={group.description}
          crumbs={[{ label: 'Groups', href: GROUPS }]}
          actions={
            <>
              <DeleteAction
                name={name}
                after={GROUPS}
                blocked={blocked}
                consequence="Its members keep their accounts. A group that has projects cannot be deleted."
                run={() => api.request(DeleteGroup, { name })}
              />
              <EditAction of={groupKind} manifest={group.manifest} />
            </>
          }
        >
          <Split aside={<ManifestPanel manifest={group.manifest} />}>
            <QuotaPanel group={group} />
            <MembersPanel group={name} canManage={group.canManageMembers} />
          </Split>
        </Page>
      )}
    </Loaded>
  );
}
