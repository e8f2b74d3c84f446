import { allPages, graphql } from '@slipway/client';
import { formatBytes } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import type { Session } from '../session.ts';
import { age, table } from '../terminal/table.ts';
import { count, say } from '../terminal/text.ts';

const Uploads = graphql(`
  query Uploads($project: String!, $after: String) {
    project(name: $project) {
      uploads(first: 200, after: $after) {
        nodes { digest path size partSize missingParts createdAt expiresAt } pageInfo { hasNextPage endCursor }
      }
    }
  }
`);
const Cancel = graphql('mutation CancelUpload($input: CancelUploadInput!) { cancelUpload(input: $input) { digest } }');

async function uploads({ client, project, output }: Session, flags: { cancel?: string }): Promise<void> {
  if (flags.cancel !== undefined) {
    const { cancelUpload } = await client.request(Cancel, { input: { project, digest: flags.cancel } });
    return output.result(cancelUpload, 'Cancelled the upload');
  }
  const rows = await allPages(async (after) => (await client.request(Uploads, { project, after })).project.uploads);
  if (rows.length === 0) say(`Project ${project} has no unfinished uploads.`);
  const listing = table(rows, {
    DIGEST: ({ digest }) => digest,
    SIZE: ({ size }) => formatBytes(size),
    MISSING: ({ missingParts }) => count(missingParts.length, 'part'),
    AGE: ({ createdAt }) => age(createdAt),
    PATH: ({ path }) => path,
  });
  output.result(rows, rows.length > 0 ? listing : '');
}

export function addUploads(files: Command): void {
  files
    .command('uploads')
    .description('list unfinished uploads, which the same "files put" resumes')
    .option('--cancel <digest>', 'give one up, which frees its room in the quota')
    .action(action(uploads));
}
