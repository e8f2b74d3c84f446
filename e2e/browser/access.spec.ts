import { mutate, newUser } from './support/team.ts';
import { button, confirm, enterPassword, expect, field, link, signIn, test, title } from './support/test.ts';

test('a link leads through sign-in, which a wrong password does not pass', async ({ page, team }) => {
  await page.goto(`${team.home}/jobs?state=failed`);
  await enterPassword(page, { ...team, password: 'not the password' });
  await expect(page.getByRole('main').getByRole('alert')).toContainText(/wrong/i);
  expect((await page.context().cookies()).filter(({ name }) => name.includes('session'))).toEqual([]);

  await enterPassword(page, team);
  await expect(page).toHaveURL(`${team.home}/jobs?state=failed`);
});

test('signing out ends the session at the gateway too', async ({ page, team }) => {
  await signIn(page, team);
  const cookies = await page.context().cookies();
  expect(cookies.find(({ name }) => name.includes('session'))).toMatchObject({ httpOnly: true, sameSite: 'Lax' });
  await page.getByRole('button', { name: team.username }).click();
  await page.getByRole('menuitem', { name: 'Sign out' }).click();
  await expect(title(page)).toHaveText('Sign in to Slipway');

  await page.context().addCookies(cookies);
  await page.goto(team.home);
  await expect(title(page)).toHaveText('Sign in to Slipway');
});

test('a member of another group is refused at every step', async ({ page, busy, team, platform }) => {
  await signIn(page, team);
  await page.getByRole('button', { name: `Project ${team.name}` }).click();
  await expect(page.getByRole('option')).toHaveText([new RegExp(team.name), /All projects/]);

  const theirs = ['', '/new/job', `/jobs/${busy.job}`, '/files', '/models/digits', '/deployments/digits', '/secrets'];
  const byId = [`/jobs/${busy.job}`, `/new/job?from=${busy.job}`];
  for (const path of [
    ...theirs.map((end) => busy.home + end),
    ...byId.map((end) => team.home + end),
    `/admin/groups/${busy.name}`,
  ]) {
    await page.goto(path);
    await expect(title(page), path).toHaveText('Not found');
  }

  await page.goto(`${team.home}/new/model?model=stolen&uri=jobs:/${busy.job}/model`);
  await button(page, 'Register').click();
  await expect(field(page, 'Files')).toHaveAccessibleDescription(/There is no job/);
  await page.goto(`${team.home}/new/deployment?name=stolen&modelUri=jobs:/${busy.job}/onnx`);
  await button(page, 'Deploy').click();
  await expect(field(page, 'Model')).toHaveAccessibleDescription(/There is no job/);

  expect((await page.request.get(`/api/files/${busy.name}/notes.txt`)).status()).toBe(404);
  const query = `mutation { predict(input: { project: "${busy.name}", deployment: "digits", body: "{}" }) { status } }`;
  const reply = await page.request.post('/graphql', { data: { query }, headers: { origin: platform.url } });
  expect((await reply.json()).errors[0].extensions.code).toBe('NOT_FOUND');
});

test('a viewer is told why they cannot act, and loses the page with their membership', async ({
  page,
  busy,
  platform,
}) => {
  const viewer = await newUser(platform, busy.name, 'VIEWER');
  await signIn(page, viewer, `${busy.home}/jobs/${busy.job}`);
  await expect(page.getByRole('log')).toContainText('Held-out accuracy');
  await expect(button(page, 'Run again')).toBeDisabled();
  await expect(button(page, 'Run again')).toHaveAccessibleDescription(/may only view/);
  await expect(link(page, 'Admin')).toBeHidden();

  await mutate(platform.client, 'removeMembership', { group: busy.name, username: viewer.username });
  await expect(title(page)).toHaveText('Not found');
});

test('a user changes their password, and makes and revokes a token', async ({ page, team, platform }) => {
  await signIn(page, team, '/account');
  await button(page, 'New token').click();
  await field(page, 'Name').fill('laptop');
  await button(page, 'Create token').click();
  const token = await page.getByRole('figure', { name: 'token' }).innerText();
  await confirm(page, 'Done');
  const whoami = () => platform.cli(['whoami'], { env: { SLIPWAY_TOKEN: token.trim() } });
  expect((await whoami()).stdout).toContain(team.username);
  await button(page, 'Revoke laptop').click();
  await confirm(page, 'Revoke');
  expect((await whoami()).code).not.toBe(0);

  await button(page, 'Change password').click();
  await field(page, 'Current password').fill(team.password);
  await field(page, 'New password').fill('a new password');
  await field(page, 'New password again').fill('a new password');
  await confirm(page, 'Change password');
  await page.context().clearCookies();
  await signIn(page, { ...team, password: 'a new password' });
});
