import { allPages, graphql, type ResultOf } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { wholeNumber } from '../flags.ts';
import { getModel } from '../kinds/models.ts';
import { describeMoves, flattenMove, MoveFields, reportRequests } from '../models/moves.ts';
import type { Session } from '../session.ts';
import { printable, say } from '../terminal/text.ts';

const SetAlias = graphql(
  'mutation SetAlias($input: SetModelAliasInput!) { setModelAlias(input: $input) { request { ...MoveFields } } }',
  [MoveFields],
);
const DeleteAlias = graphql(
  `mutation DeleteAlias($input: DeleteModelAliasInput!) {
    deleteModelAlias(input: $input) { request { ...MoveFields } }
  }`,
  [MoveFields],
);
const Protect = graphql(`
  mutation ProtectAlias($input: ProtectModelAliasInput!) { protectModelAlias(input: $input) { model { id } } }
`);
const Decide = graphql(
  'mutation DecideMove($input: DecideAliasMoveInput!) { decideAliasMove(input: $input) { move { ...MoveFields } } }',
  [MoveFields],
);
const Withdraw = graphql(
  'mutation WithdrawMove($id: ID!) { withdrawAliasMove(input: { id: $id }) { move { ...MoveFields } } }',
  [MoveFields],
);
const History = graphql(
  `query AliasHistory($project: String!, $model: String!, $alias: String, $after: String) {
    project(name: $project) {
      model(name: $model) {
        aliasMoves(alias: $alias, first: 100, after: $after) {
          nodes { ...MoveFields } pageInfo { hasNextPage endCursor }
        }
      }
    }
  }`,
  [MoveFields],
);
const Requests = graphql(
  `query AliasRequests($project: String!, $after: String) {
    project(name: $project) {
      aliasMoves(states: [PENDING], first: 100, after: $after) {
        nodes { ...MoveFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [MoveFields],
);

type Asked = ResultOf<typeof MoveFields> | null;

async function reportMove(session: Session, model: string, asked: Asked, done: string): Promise<void> {
  const request = asked && flattenMove(asked);
  session.output.result({ ...(await getModel(session, model)), request }, request ? request.id : printable(done));
  reportRequests(session.project, request ? [request] : []);
}

async function setAlias(session: Session, model: string, alias: string, version: number): Promise<void> {
  const input = { project: session.project, model, alias, version };
  const { request } = (await session.client.request(SetAlias, { input })).setModelAlias;
  await reportMove(session, model, request, `models:/${model}@${alias} is now version ${version}`);
}

async function deleteAlias(session: Session, model: string, alias: string): Promise<void> {
  const input = { project: session.project, model, alias };
  const { request } = (await session.client.request(DeleteAlias, { input })).deleteModelAlias;
  await reportMove(session, model, request, `models:/${model}@${alias} removed`);
}

function protecting(isProtected: boolean) {
  return async (session: Session, model: string, alias: string): Promise<void> => {
    await session.client.request(Protect, {
      input: { project: session.project, model, alias, protected: isProtected },
    });
    const rule = isProtected ? "now need the approval of one of the group's admins" : 'need no approval';
    session.output.result(await getModel(session, model), printable(`Moves of models:/${model}@${alias} ${rule}`));
  };
}

async function history({ client, project, output }: Session, model: string, alias?: string): Promise<void> {
  const page = async (after: string | null) =>
    (await client.request(History, { project, model, alias, after })).project.model.aliasMoves;
  const moves = (await allPages(page)).map(flattenMove);
  output.result(moves, describeMoves);
  if (moves.length === 0) say(printable(`${alias ? `models:/${model}@${alias} has never` : 'No alias has'} been set.`));
}

async function requests({ client, project, output }: Session): Promise<void> {
  const page = async (after: string | null) => (await client.request(Requests, { project, after })).project.aliasMoves;
  const moves = (await allPages(page)).map(flattenMove);
  output.result(moves, describeMoves);
  if (moves.length === 0) say(`No move of an alias waits for approval in project ${project}.`);
}

function deciding(approve: boolean) {
  return async ({ client, output }: Session, id: string, { comment }: { comment?: string }): Promise<void> => {
    const move = flattenMove((await client.request(Decide, { input: { id, approve, comment } })).decideAliasMove.move);
    const moved = move.toVersion === null ? 'removed' : `is now version ${move.toVersion}`;
    output.result(move, printable(`models:/${move.model}@${move.alias} ${approve ? moved : 'stays as it is'}`));
  };
}

async function withdraw({ client, output }: Session, id: string): Promise<void> {
  output.result(flattenMove((await client.request(Withdraw, { id })).withdrawAliasMove.move), `${id} withdrawn`);
}

export function addAliases(model: Command): void {
  const asking = 'if it is protected, ask for that and exit with 3';
  model
    .command('alias <name> <alias>')
    .description(`point an alias at a version; ${asking}`)
    .argument('<version>', "the version's number", wholeNumber)
    .action(action(setAlias));
  model.command('unalias <name> <alias>').description(`remove an alias; ${asking}`).action(action(deleteAlias));
  model
    .command('history <name> [alias]')
    .description('list the moves of aliases, newest first')
    .action(action(history));
  model
    .command('protect <name> <alias>')
    .description("make an alias's moves need the approval of a group's admin")
    .action(action(protecting(true)));
  model
    .command('unprotect <name> <alias>')
    .description('let every member move it again')
    .action(action(protecting(false)));
  model.command('requests').description("list the project's moves that wait for approval").action(action(requests));
  for (const [verb, description] of Object.entries({ approve: 'carry out a request', reject: 'turn a request down' })) {
    model
      .command(`${verb} <request>`)
      .description(description)
      .option('-m, --comment <text>', 'why')
      .action(action(deciding(verb === 'approve')));
  }
  model.command('withdraw <request>').description('take back a request of yours').action(action(withdraw));
}
