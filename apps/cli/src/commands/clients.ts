import { graphql } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { onDeployment } from '../deployments/report.ts';
import { wholeNumber } from '../flags.ts';
import type { Session } from '../session.ts';
import { age, table } from '../terminal/table.ts';
import { say } from '../terminal/text.ts';

const Clients = graphql(`
  query Clients($project: String!, $name: String!) {
    project(name: $project) { deployment(name: $name) { clients { name hint createdBy createdAt expiresAt } } }
  }
`);
const Create = graphql(`
  mutation CreateClient($input: CreateEndpointClientInput!) {
    createEndpointClient(input: $input) { secret client { name expiresAt } }
  }
`);
const Revoke = graphql(
  'mutation RevokeClient($input: DeleteEndpointClientInput!) { deleteEndpointClient(input: $input) { name } }',
);

async function create(
  session: Session,
  deployment: string,
  name: string,
  flags: { expiresInDays?: number },
): Promise<void> {
  const input = { project: session.project, deployment, name, expiresInDays: flags.expiresInDays };
  const { client, secret } = (await session.client.request(Create, { input })).createEndpointClient;
  session.output.result({ ...client, deployment, token: secret }, secret);
  say('This is the only time it is shown. Send it as "Authorization: Bearer <token>".');
}

async function list({ client, project, output }: Session, name: string): Promise<void> {
  const { clients } = (await client.request(Clients, { project, name })).project.deployment;
  const rows = table(clients, {
    NAME: (one) => one.name,
    ENDS: ({ hint }) => hint,
    EXPIRES: ({ expiresAt }) => expiresAt?.slice(0, 10) ?? 'never',
    BY: ({ createdBy }) => createdBy,
    AGE: ({ createdAt }) => age(createdAt),
  });
  output.result(clients, clients.length > 0 ? rows : '');
  if (clients.length === 0 && !output.format) say(`No clients yet. Start with: slipway client create ${name} <name>`);
}

async function revoke({ client, project, output }: Session, deployment: string, name: string): Promise<void> {
  await client.request(Revoke, { input: { project, deployment, name } });
  output.result({ deployment, name }, `client/${name} revoked`);
}

export function addClients(program: Command): void {
  const client = program
    .command('client')
    .description("tokens that call one deployment's endpoint and do nothing else");
  onDeployment(client, 'create', 'print a new token')
    .argument('<name>', 'who will use it')
    .option('--expires-in-days <days>', 'how long it works (default: until it is revoked)', wholeNumber)
    .action(action(create));
  onDeployment(client, 'list', "list an endpoint's clients").action(action(list));
  onDeployment(client, 'revoke', "revoke a client's token").argument('<name>').action(action(revoke));
}
