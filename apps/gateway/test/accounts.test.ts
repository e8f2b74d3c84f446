import { buildRoutingTable } from '@slipway/core/routing/table';
import { afterAll, describe, expect, it } from 'vitest';
import { MAIL_LOGIN, startMailServer } from '../../../packages/core/test/support/mail.ts';
import { manifest } from '../../../packages/core/test/support/world.ts';
import { openGateway, PASSWORD } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db } = gateway;
const nobody = gateway.withHeaders();
const { name: group } = await gateway.team();
const mail = await startMailServer();
afterAll(mail.close);

const setMail = (changes = {}, data = MAIL_LOGIN) =>
  gateway.apply(
    null,
    manifest('SharedSecret', 'mail', { type: 'smtp', data }),
    manifest('Settings', 'system', { name: 'Dry Dock', smtp: { ...mail.smtp, secret: 'mail', ...changes } }),
  );
await setMail();
const secretIn = (text: string) => /#(swl_[\w-]+)/.exec(text)[1];
const signIn = (username: string, password = PASSWORD) =>
  nobody.mutate('signIn', { username, password }, 'token user { email memberships { role group { name } } }');

describe('an invitation', () => {
  const invite = (who, input = {}) =>
    who.mutate('createInvitation', { group, ...input }, 'id link { url mailedTo mailError }');
  const accept = ({ url }, username: string) =>
    nobody.mutate('acceptInvitation', { secret: secretIn(url), username, password: PASSWORD });

  it('is mailed, and makes one account with its address and role', async () => {
    const { link } = await invite(await gateway.user(group, 'ADMIN'), { email: 'new@example.com', role: 'VIEWER' });
    expect(link).toMatchObject({ mailedTo: 'new@example.com', mailError: null });
    expect(mail.inbox.at(-1)).toMatchObject({
      subject: 'You are invited to Dry Dock',
      text: expect.stringContaining(link.url),
    });
    await expect(accept(link, 'admin')).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    const results = await Promise.allSettled([accept(link, 'first'), accept(link, 'second')]);
    expect(results.filter(({ reason }) => reason).map(({ reason }) => reason.code)).toEqual(['NOT_FOUND']);
    const { user } = await signIn(results[0].reason ? 'second' : 'first');
    expect(user).toEqual({ email: 'new@example.com', memberships: [{ role: 'VIEWER', group: { name: group } }] });
  });

  it('ends with its day, with its revocation, and with the right of its maker', async () => {
    const maker = await gateway.user(group, 'ADMIN');
    const [old, revoked, orphaned] = [await invite(admin), await invite(admin), await invite(maker)];
    await db.invitation.update({ where: { id: old.id }, data: { expiresAt: new Date() } });
    await admin.mutate('revokeInvitation', { id: revoked.id });
    await admin.mutate('setMembership', { group, username: maker.username, role: 'MEMBER' });
    for (const { link } of [old, revoked, orphaned])
      await expect(accept(link, 'late')).rejects.toThrow('Ask for a new invitation.');
  });

  it("is made although the mail fails, and tells the server's words", async () => {
    await setMail({}, { ...MAIL_LOGIN, password: 'wrong' });
    expect((await invite(admin, { email: 'a@example.com' })).link).toMatchObject({
      mailedTo: null,
      mailError: expect.stringContaining('Wrong password'),
    });
    await setMail({ security: 'starttls' });
    await expect(admin.mutate('sendTestMail', { to: 'a@example.com' })).rejects.toThrow('STARTTLS');
    await setMail();
  });
});

it('resets a forgotten password by mail, once, and ends the sign-ins of before', async () => {
  const user = await gateway.user();
  await admin.mutate('updateUser', { username: user.username, email: 'Forgetful@example.com' });
  const sent = mail.inbox.length;
  for (const account of ['nobody@example.com', '%@example.com', ' forgetful@EXAMPLE.com'])
    await nobody.mutate('requestPasswordReset', { account });
  await expect.poll(() => mail.inbox.slice(sent).map(({ to }) => to.text)).toEqual(['Forgetful@example.com']);
  const input = { secret: secretIn(mail.inbox.at(-1).text), password: 'a new password' };
  await expect(nobody.mutate('resetPassword', { ...input, password: 'short' })).rejects.toMatchObject({
    field: 'password',
  });
  await nobody.mutate('resetPassword', input);
  await expect(nobody.mutate('resetPassword', input)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(user.query('{ me { id } }')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  await signIn(user.username, input.password);
});

it("keeps an administrator's password link through a request by mail, but not past their own demotion", async () => {
  const [maker, { username }] = [await gateway.user(), await gateway.user()];
  await admin.mutate('updateUser', { username: maker.username, isAdmin: true });
  await admin.mutate('updateUser', { username, email: 'twice@example.com' });
  const { link } = await maker.mutate('createPasswordReset', { username }, 'link { url }');
  const open = () => nobody.query(`{ passwordReset(secret: "${secretIn(link.url)}") { username } }`);
  const sent = mail.inbox.length;
  await nobody.mutate('requestPasswordReset', { account: username });
  await expect.poll(() => mail.inbox.length).toBe(sent + 1);
  expect(await open()).toEqual({ passwordReset: { username } });
  await admin.mutate('updateUser', { username: maker.username, isAdmin: false });
  await expect(open()).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

it('imports no one into an account of the same name that lacks their address', async () => {
  const file = btoa(`username,email,group\n${(await gateway.user()).username},other@example.com,${group}`);
  await expect(admin.mutate('importUsers', { file })).rejects.toThrow('who may be another person');
});

describe('disabling', () => {
  it('ends sign-ins and open subscriptions, and suspends tokens until it is undone', async () => {
    const user = await gateway.user(group);
    const token = gateway.withToken((await user.mutate('createToken', { name: 't' }, 'secret')).secret);
    const next = token.subscribe(`subscription { projectChanged(project: "${group}") { kind } }`);
    await next();
    await admin.mutate('updateUser', { username: user.username, disabled: true });
    expect((await next()).errors[0].message).toContain('This account is disabled.');
    await expect(signIn(user.username)).rejects.toThrow('This account is disabled.');
    await admin.mutate('updateUser', { username: user.username, disabled: false });
    expect(await token.query('{ me { isDisabled } }')).toEqual({ me: { isDisabled: false } });
    await expect(user.query('{ me { id } }')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  });

  it('spares the last administrator, as demoting and deleting do', async () => {
    for (const change of [{ disabled: true }, { isAdmin: false }]) {
      await expect(admin.mutate('updateUser', { username: 'admin', ...change })).rejects.toThrow(
        'the only administrator',
      );
    }
    await expect(admin.mutate('deleteUser', { username: 'admin' })).rejects.toThrow('the only administrator');
  });

  it('is the way for someone who has done work', async () => {
    const user = await gateway.user(group);
    const { job } = await user.mutate('submitJob', { project: group, run: 'true' }, 'job { id }');
    await expect(admin.mutate('deleteUser', { username: user.username })).rejects.toThrow(`used by: job ${job.id}.`);
  });
});

it('tells the router which projects each token may call', async () => {
  await gateway.apply(null, manifest('Project', 'second', { group }));
  const [member, viewer] = [await gateway.user(group), await gateway.user(group, 'VIEWER')];
  async function projectsOf(owner, limits) {
    const { token } = await owner.mutate('createToken', { name: 't', ...limits }, 'token { id }');
    const { hash } = await db.token.findUnique({ where: { id: token.id } });
    return (await buildRoutingTable(db)).tokens.find((route) => route.hash === hash).projects;
  }
  expect(await projectsOf(member, {})).toEqual(['second', group]);
  expect(await projectsOf(member, { project: 'second', scopes: ['PREDICT'] })).toEqual(['second']);
  expect(await projectsOf(member, { scopes: ['READ', 'WRITE'] })).toEqual([]);
  expect(await projectsOf(viewer, { project: group })).toEqual([]);
  expect(await projectsOf(admin, { scopes: ['PREDICT'] })).toBe('all');
  expect(await projectsOf(admin, { scopes: ['READ'] })).toEqual([]);
  expect(await projectsOf(admin, { project: group })).toEqual([group]);
});

it('keeps a service account to its group, without a password or tokens of its own making', async () => {
  const maker = await gateway.user(group, 'ADMIN');
  const { username } = (await maker.mutate('createServiceAccount', { group, name: 'ci' }, 'user { username }')).user;
  const service = gateway.withToken(
    (await maker.mutate('createToken', { name: 't', serviceAccount: username }, 'secret')).secret,
  );
  await admin.mutate('updateUser', { username: maker.username, disabled: true });
  const { job } = await service.mutate(
    'submitJob',
    { project: group, run: 'true' },
    'job { createdBy { username isServiceAccount } }',
  );
  expect(job.createdBy).toEqual({ username: `ci@${group}.service`, isServiceAccount: true });
  await expect(service.mutate('createToken', { name: 'more' })).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect(service.mutate('updateUser', { username, displayName: 'x' })).rejects.toMatchObject({
    code: 'FORBIDDEN',
  });
  await expect(admin.mutate('setMembership', { group: 'demo', username })).rejects.toThrow(
    "another group's service account",
  );
  await expect(admin.mutate('updateUser', { username, isAdmin: true })).rejects.toMatchObject({ field: 'isAdmin' });
  await expect(admin.mutate('createPasswordReset', { username })).rejects.toThrow('is a service account');
  await expect(admin.mutate('createUser', { username: 'posing@demo.service' })).rejects.toThrow(
    'marks service accounts',
  );
});

it('imports a sheet only when told to, and all of it unless told to skip', async () => {
  const known = await gateway.user();
  const file = btoa(
    `username;email;group\nfresh;fresh@example.com;${group}\n${known.username};;${group}\nlost;;${group}x\nFresh;;\n`,
  );
  const run = async (options) =>
    (await admin.mutate('importUsers', { file, ...options }, 'rows { row action problems link { url mailedTo } }'))
      .rows;
  expect(await run({ dryRun: true })).toEqual([
    { row: 2, action: 'CREATE', problems: [], link: null },
    { row: 3, action: 'JOIN', problems: [], link: null },
    { row: 4, action: 'REFUSE', problems: [expect.stringContaining(`Did you mean "${group}"?`)], link: null },
    { row: 5, action: 'REFUSE', problems: ['username: is in row 2 already.'], link: null },
  ]);
  await expect(run({})).rejects.toThrow(/^Row 4: .*\nRow 5: .*\nNo one was imported/);
  expect(await db.user.count({ where: { username: 'fresh' } })).toBe(0);

  const [{ link }] = await run({ skipBadRows: true, sendMail: true });
  expect([link.mailedTo, secretIn(mail.inbox.at(-1).text)]).toEqual(['fresh@example.com', secretIn(link.url)]);
  await nobody.mutate('resetPassword', { secret: secretIn(link.url), password: PASSWORD });
  expect((await signIn('fresh')).user.memberships).toEqual([{ role: 'MEMBER', group: { name: group } }]);
  expect((await run({ skipBadRows: true })).map(({ action }) => action)).toEqual([
    'UNCHANGED',
    'UNCHANGED',
    'REFUSE',
    'REFUSE',
  ]);
});

it('audits who changed what from what to what, and never a password, a link, a token or a secret', async () => {
  const { username } = await gateway.user(group, 'VIEWER');
  await admin.mutate('setMembership', { group, username, role: 'ADMIN' });
  const { auditEvents } = await admin.query(
    `{ auditEvents(first: 1, kind: "Group", name: "${group}") { nodes { actor action before after } } }`,
  );
  expect(auditEvents.nodes).toEqual([
    { actor: 'admin', action: 'set member', before: { username, role: 'VIEWER' }, after: { username, role: 'ADMIN' } },
  ]);
  const everything = JSON.stringify(await db.auditEvent.findMany({ omit: { id: true } }));
  expect(everything).toContain('SharedSecret');
  expect(everything).not.toMatch(new RegExp(`${PASSWORD}|a new password|${MAIL_LOGIN.password}|scrypt|sw[lst]_`));
});
