import { graphql, SlipwayError } from '@slipway/client';
import { badInput } from '@slipway/specs';
import { type Command, Option } from 'commander';
import { action } from '../command.ts';
import { getProject } from '../kinds/projects.ts';
import { saveLogin } from '../logins.ts';
import type { Session } from '../session.ts';
import { askSecret } from '../terminal/input.ts';

const CreateUser = graphql(`
  mutation CreateUser($input: CreateUserInput!) { createUser(input: $input) { user { username displayName email isAdmin } } }
`);
const SetMembership = graphql(`
  mutation SetMembership($input: SetMembershipInput!) { setMembership(input: $input) { group { id } } }
`);
const RemoveMembership = graphql(`
  mutation RemoveMembership($input: RemoveMembershipInput!) { removeMembership(input: $input) { group { id } } }
`);
const CreateProject = graphql(`
  mutation CreateProject($input: CreateProjectInput!) { createProject(input: $input) { project { name } } }
`);

const roles = { viewer: 'VIEWER', member: 'MEMBER', admin: 'ADMIN' } as const;

interface UserFlags {
  displayName?: string;
  email?: string;
  admin?: boolean;
}

async function createUser({ client, output }: Session, username: string, flags: UserFlags): Promise<void> {
  const password = await askSecret('Password');
  if (process.stdin.isTTY && password !== (await askSecret('Password again')))
    throw badInput('password', 'the two differ.');
  const input = { username, password, displayName: flags.displayName, email: flags.email, isAdmin: flags.admin };
  const { user } = (await client.request(CreateUser, { input })).createUser;
  output.result(user, `user/${user.username} created`);
}

async function addMember(
  session: Session,
  group: string,
  username: string,
  flags: { role: keyof typeof roles },
): Promise<void> {
  const input = { group, username, role: roles[flags.role] };
  await session.client.request(SetMembership, { input });
  session.output.result(input, `${username} has the role ${flags.role} in group ${group}`);
}

async function removeMember({ client, output }: Session, group: string, username: string): Promise<void> {
  await client.request(RemoveMembership, { input: { group, username } });
  output.result({ group, username }, `${username} was removed from group ${group}`);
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

  program
    .command('user')
    .description('create users')
    .command('create <username>')
    .description('create a user; the password is asked for, or read from standard input')
    .option('--display-name <text>', 'their full name')
    .option('--email <address>', 'their email address')
    .option('--admin', 'let them administer the whole platform')
    .action(action(createUser));

  const member = program.command('member').description("manage a group's members");
  member
    .command('add <group> <username>')
    .description('add a user to a group, or change their role')
    .addOption(new Option('--role <role>', 'what they may do').choices(Object.keys(roles)).default('member'))
    .action(action(addMember));
  member.command('remove <group> <username>').description('remove a user from a group').action(action(removeMember));
}
