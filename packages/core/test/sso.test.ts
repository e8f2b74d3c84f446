import { expect, it } from 'vitest';
import { setMembership } from '../src/groups/members.ts';
import { signInVouched } from '../src/identity/sso.ts';
import { createUser, updateUser } from '../src/identity/users.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { core, db } = world;
await world.apply(
  null,
  manifest('Group', 'vision', {}),
  manifest('Group', 'speech', { sso: { admin: ['/teams/Speech Leads'], viewer: ['staff'] } }),
);

const arrive = (subject: string, more = {}, adminGroup = undefined) =>
  signInVouched(
    core,
    { issuer: 'https://id.example.com', subject, username: subject, groups: [], ...more },
    adminGroup,
  );

async function rolesAfter(subject: string, groups: string[]) {
  const { user } = await arrive(subject, { groups });
  const rows = await db.membership.findMany({ where: { userId: user.id }, include: { group: true } });
  return Object.fromEntries(rows.map(({ group, role }) => [group.name, role]));
}

it("follows the provider's groups at each sign-in, and leaves what was set by hand", async () => {
  expect(await rolesAfter('one', ['/vision', 'staff', 'teams/Speech Leads', 'unknown'])).toEqual({
    vision: 'MEMBER',
    speech: 'ADMIN',
  });
  expect(await rolesAfter('one', ['staff', 'speech'])).toEqual({ speech: 'VIEWER' });
  await world.change((change) => setMembership(change, { group: 'speech', username: 'one' }, 'MEMBER'));
  expect(await rolesAfter('one', [])).toEqual({ speech: 'MEMBER' });
});

it('knows people by their subject, not by the name they go by', async () => {
  const { user } = await arrive('two', { username: 'Second User' });
  expect(user.username).toBe('second-user');
  expect((await arrive('two', { username: 'admin' })).user.id).toBe(user.id);
  await expect(arrive('impostor', { username: 'admin' })).rejects.toMatchObject({ code: 'CONFLICT' });
  await expect(arrive('impostor', { username: 'second-user' })).rejects.toMatchObject({ code: 'CONFLICT' });
});

it('takes over an account that was made for them only with its verified address', async () => {
  const email = 'three@example.com';
  const { id } = await world.change((change) => createUser(change, { username: 'three', email }));
  await expect(arrive('three', { email })).rejects.toMatchObject({ code: 'CONFLICT' });
  expect((await arrive('three', { email, emailIsVerified: true })).user.id).toBe(id);
  await world.change((change) => createUser(change, { username: 'four', email, password: 'known to someone' }));
  await expect(arrive('four', { email, emailIsVerified: true })).rejects.toMatchObject({ code: 'CONFLICT' });
});

it('makes and unmakes administrators only where a group is named for that, and keeps the disabled out', async () => {
  const isAdmin = async (groups, adminGroup) => (await arrive('five', { groups }, adminGroup)).user.isAdmin;
  expect([await isAdmin(['ops']), await isAdmin(['/ops'], 'ops'), await isAdmin([]), await isAdmin([], 'ops')]).toEqual(
    [false, true, true, false],
  );
  await world.change((change) => updateUser(change, 'five', { disabled: true }));
  await expect(arrive('five')).rejects.toThrow('This account is disabled.');
});
