import { graphql, SlipwayError } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { type RoleFlag, roleOf, roleOption } from '../flags.ts';
import { getProject } from '../kinds/projects.ts';
import { saveLogin } from '../logins.ts';
import type { Session } from '../session.ts';
import { say } from '../terminal/text.ts';

const SetMembership = graphql(`
  mutation SetMembership($input: SetMembershipInput!) { setMembership(input: $input) { group { id } } }
`);
const RemoveMembership = graphql(`
  mutation RemoveMembership($input: RemoveMembershipInput!) { removeMembership(input: $input) { group { id } } }
`);
const CreateServiceAccount = graphql(`
  mutation CreateServiceAccount($input: CreateServiceAccountInput!) { createServiceAccount(input: $input) { user { username } } }
`);
const CreateProject = graphql(`
  mutation CreateProject($input: CreateProjectInput!) { createProject(input: $input) { project { name } } }
`);

async function addMember(session: Session, group: string, username: string, flags: RoleFlag): Promise<void> {
  const input = { group, username, role: roleOf(flags) };
  await session.client.request(SetMembership, { input });
  session.output.result(input, `${username} has the role ${flags.role} in group ${group}`);
}

async function removeMember({ client, output }: Session, group: string, username: string): Promise<void> {
  await client.request(RemoveMembership, { input: { group, username } });
  output.result({ group, username }, `${username} was removed from group ${group}`);
}

async function createServiceAccount(
  { client, output }: Session,
  name: string,
  flags: RoleFlag & { group: string; description?: string },
): Promise<void> {
  const input = { name, group: flags.group, role: roleOf(flags), description: flags.description };
  const { user } = (await client.request(CreateServiceAccount, { input })).createServiceAccount;
  output.result(user, `user/${user.username} created`);
  say(`Give it a token with "slipway token create <name> --service-account ${user.username}".`);
}

async function createProject(
  { client, output }: Session,
  name: string,
  flags: { group: string; description?: string },
): Promise<void> {
  await client.request(CreateProject, { input: { name, group: flags.group, description: flags.description } });
  output.result(await getProject(client, name), `project/${name} created`);
}

async function useProject({ client, home, url, saved, output }: Session, name: string): Promise<void> {
  const project = await getProject(client, name);
  if (!saved)
    throw new SlipwayError('UNAUTHENTICATED', 'No login is saved. Run "slipway login", or set SLIPWAY_PROJECT.');
  saveLogin(home, url, { ...saved, project: name });
  output.result(project, `Now in project ${name}`);
}

export function addPeople(program: Command): void {
  const project = program.command('project').description('create projects, and choose the one to work in');
  project
    .command('create <name>')
    .description('create a project')
    .requiredOption('--group <name>', 'the group that owns it')
    .option('--description <text>', 'what it is for')
    .action(action(createProject));
  project.command('use <name>').description('work in this project unless -p names another').action(action(useProject));

  const member = program.command('member').description("manage a group's members");
  member
    .command('add <group> <username>')
    .description('add a user to a group, or change their role')
    .addOption(roleOption())
    .action(action(addMember));
  member.command('remove <group> <username>').description('remove a user from a group').action(action(removeMember));

  program
    .command('service-account')
    .description('create accounts for programs')
    .command('create <name>')
    .description('create the account <name>@<group>.service')
    .requiredOption('--group <name>', 'the group that it belongs to')
    .addOption(roleOption(['viewer', 'member']))
    .option('--description <text>', 'what it is for')
    .action(action(createServiceAccount));
}
