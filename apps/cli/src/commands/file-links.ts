import { allPages, graphql } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import type { Session } from '../session.ts';
import { age, table } from '../terminal/table.ts';
import { say } from '../terminal/text.ts';
import { remotePath } from '../transfers.ts';

const Share = graphql(`
  mutation CreateShareLink($input: CreateShareLinkInput!) {
    createShareLink(input: $input) { url link { id path expiresAt } }
  }
`);
const Links = graphql(`
  query ShareLinks($project: String!, $path: String, $after: String) {
    project(name: $project) {
      shareLinks(path: $path, first: 200, after: $after) {
        nodes { id path createdBy { username } createdAt expiresAt lastUsedAt } pageInfo { hasNextPage endCursor }
      }
    }
  }
`);
const Revoke = graphql('mutation RevokeShareLink($id: ID!) { revokeShareLink(input: { id: $id }) { id } }');

async function share(
  { client, project, output }: Session,
  remote: string,
  flags: { expiresIn?: string },
): Promise<void> {
  const input = { project, path: remotePath(remote), expiresIn: flags.expiresIn };
  const { url, link } = (await client.request(Share, { input })).createShareLink;
  const until = link.expiresAt ? `until ${link.expiresAt}` : 'without a time limit';
  say(`Anyone with this link can download it, ${until}. It is not shown again.`);
  say(`End it with: slipway files unshare ${link.id}`);
  output.result({ ...link, url }, url);
}

async function links({ client, project, output }: Session, remote: string | undefined): Promise<void> {
  const path = remotePath(remote ?? '') || undefined;
  const found = await allPages(
    async (after) => (await client.request(Links, { project, path, after })).project.shareLinks,
  );
  const rows = found.map((link) => ({ ...link, createdBy: link.createdBy.username }));
  if (rows.length === 0) say('There are no links. Make one with: slipway files share <remote>');
  const listing = table(rows, {
    ID: ({ id }) => id,
    BY: ({ createdBy }) => createdBy,
    EXPIRES: ({ expiresAt }) => expiresAt ?? 'never',
    'LAST USED': ({ lastUsedAt }) => lastUsedAt && age(lastUsedAt),
    PATH: (link) => link.path,
  });
  output.result(rows, rows.length > 0 ? listing : '');
}

async function unshare({ client, output }: Session, id: string): Promise<void> {
  output.result((await client.request(Revoke, { id })).revokeShareLink, `Revoked ${id}`);
}

export function addFileLinks(files: Command): void {
  files
    .command('share <remote>')
    .description('make a link to a file or a folder that needs no sign-in')
    .option('--expires-in <duration>', 'like 12h or 7d (default: never)')
    .action(action(share));
  files.command('links [remote]').description('list share links').action(action(links));
  files.command('unshare <id>').description('revoke a share link').action(action(unshare));
}
