import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconLink, IconTrash } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, Tag, Time } from '@/ui/text.tsx';
import { crumbsTo } from './actions.tsx';

const Links = graphql(
  `
  query ShareLinks($project: String!, $search: String, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      shareLinks(search: $search, first: $first, after: $after, last: $last, before: $before) {
        totalCount pageInfo { ...Paging } nodes { id path createdBy { username } createdAt expiresAt lastUsedAt }
      }
    }
  }
`,
  [Paging],
);
const Revoke = graphql('mutation RevokeShareLink($id: ID!) { revokeShareLink(input: { id: $id }) { id } }');

type Link = ResultOf<typeof Links>['project']['shareLinks']['nodes'][number];

function Expiry({ at }: { at: string | null }): ReactElement {
  if (!at) return <Nothing>Never</Nothing>;
  return Date.parse(at) < Date.now() ? <Tag tone="warning">Expired</Tag> : <Time at={at} coming />;
}

export function ShareLinksPage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const list = useList(newestFirst);
  const query = useApi(Links, { project, ...list.variables }, { on: ['FILE'], smooth: true });
  const columns: Column<Link, CommonField>[] = [
    { header: 'Path', cell: ({ path }) => <RowName href={routes.file(path)}>{path}</RowName> },
    { header: 'By', width: 150, secondary: true, cell: ({ createdBy }) => createdBy.username },
    { header: 'Created', width: 130, secondary: true, cell: ({ createdAt }) => <Time at={createdAt} /> },
    {
      header: 'Last download',
      width: 130,
      secondary: true,
      cell: ({ lastUsedAt }) => (lastUsedAt ? <Time at={lastUsedAt} /> : <Nothing>None</Nothing>),
    },
    { header: 'Expires', width: 130, cell: ({ expiresAt }) => <Expiry at={expiresAt} /> },
    {
      header: '',
      width: 60,
      cell: ({ id, path }) => (
        <Action
          look="icon"
          icon={IconTrash}
          blocked={readOnly}
          run={() => api.request(Revoke, { id })}
          confirm={{ title: `Revoke the link to ${path}?`, consequence: 'It stops working at once.', verb: 'Revoke' }}
        >{`Revoke the link to ${path}`}</Action>
      ),
    },
  ];
  return (
    <Page
      title="Share links"
      crumbs={crumbsTo('', routes)}
      lead="What can be downloaded from this project without signing in."
    >
      <ListTable
        noun="link"
        list={list}
        query={query}
        select={(data) => data.project.shareLinks}
        columns={columns}
        rowKey={({ id }) => id}
        empty={
          <Empty
            icon={IconLink}
            title="Nothing is shared"
            command={cliLine('-p', project, 'files', 'share', 'data/train.csv')}
          >
            Choose Share on a file or a folder to make a link.
          </Empty>
        }
      />
    </Page>
  );
}
