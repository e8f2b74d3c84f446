import { graphql, type ResultOf } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { wholeNumber } from '../flags.ts';
import { PAGE_SIZE } from '../kinds/kind.ts';
import type { Session } from '../session.ts';
import { table } from '../terminal/table.ts';

const Audit = graphql(`
  query Audit($first: Int!, $after: String, $search: String, $actor: String, $kind: String, $name: String, $project: String) {
    auditEvents(first: $first, after: $after, search: $search, actor: $actor, kind: $kind, name: $name, project: $project) {
      nodes { id createdAt actor action kind name project before after } pageInfo { hasNextPage endCursor }
    }
  }
`);
const Sync = graphql('mutation SyncVolume($name: String!) { syncVolume(input: { name: $name }) { name } }');
const TestMail = graphql('mutation TestMail($to: String!) { sendTestMail(input: { to: $to }) { to } }');

type AuditFlags = Partial<Record<'search' | 'actor' | 'kind' | 'name', string>> & { limit: number };

async function audit(
  { client, output, projectFlag: project }: Session,
  { limit, ...filter }: AuditFlags,
): Promise<void> {
  const events = [];
  let after: string | null = null;
  do {
    const first = Math.min(PAGE_SIZE, limit - events.length);
    const { nodes, pageInfo }: ResultOf<typeof Audit>['auditEvents'] = (
      await client.request(Audit, { ...filter, project, first, after })
    ).auditEvents;
    events.push(...nodes);
    after = pageInfo.hasNextPage ? pageInfo.endCursor : null;
  } while (after && events.length < limit);
  output.result(
    events,
    table(events, {
      TIME: (event) => event.createdAt,
      WHO: (event) => event.actor,
      ACTION: (event) => event.action,
      KIND: (event) => event.kind,
      NAME: (event) => event.name,
      PROJECT: (event) => event.project,
    }),
  );
}

async function sync({ client, output }: Session, name: string): Promise<void> {
  const { syncVolume } = await client.request(Sync, { name });
  output.result(syncVolume, `volume/${name} is being synced. See the result with "slipway get volume ${name}".`);
}

async function testMail({ client, output }: Session, to: string): Promise<void> {
  output.result((await client.request(TestMail, { to })).sendTestMail, `The mail server accepted a mail to ${to}`);
}

export function addAdministration(program: Command): void {
  program
    .command('audit')
    .description('show who changed what, newest first; with -o, also how it was before and after')
    .option('--search <text>', 'only those that match')
    .option('--actor <username>', 'only by this user')
    .option('--kind <kind>', 'only of this kind, like Group or Job')
    .option('--name <name>', 'only of things with this name')
    .option('--limit <count>', 'how many', wholeNumber, 50)
    .action(action(audit));
  program
    .command('volume')
    .description('sync git volumes')
    .command('sync <name>')
    .description('look for new commits now')
    .action(action(sync));
  program
    .command('mail')
    .description('test the mail server')
    .command('test <address>')
    .description('send a mail')
    .action(action(testMail));
}
