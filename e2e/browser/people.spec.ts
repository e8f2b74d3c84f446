import { join } from 'node:path';
import { MAIL_LOGIN, startMailServer } from '../../packages/core/test/support/mail.ts';
import { inspect } from './support/inspect.ts';
import { apply, newUser, unique } from './support/team.ts';
import {
  button,
  choose,
  code,
  confirm,
  expect,
  field,
  folderWith,
  forgetSignIn,
  link,
  pick,
  row,
  signIn,
  tab,
  test,
  title,
} from './support/test.ts';

const PASSWORD = 'a password of their own';

async function choosePassword(page, verb: string) {
  await expect(button(page, verb)).toBeEnabled();
  await field(page, 'Password').fill(PASSWORD);
  await field(page, 'Password again').fill(PASSWORD);
  await button(page, verb).click();
}

test("a group's admin keeps its images and service accounts, and invites someone who then joins", async ({
  page,
  platform,
  team,
}) => {
  const name = unique('ours');
  await signIn(page, await newUser(platform, team.name, 'ADMIN'), '/admin?tab=images');
  await expect(button(page, 'Edit python')).toHaveAttribute('aria-disabled', 'true');
  await button(page, 'New image').click();
  await field(page, 'Name').fill(name);
  await field(page, 'Container image').fill('registry.example.com/train:1');
  await confirm(page, 'Save');
  await expect(row(page, name)).toContainText(`${team.name} (owner)`);

  await page.goto(`/admin/groups/${team.name}?tab=service-accounts`);
  await button(page, 'New service account').click();
  await field(page, 'Name').fill('ci');
  await confirm(page, 'Create account');
  await button(page, 'New token').click();
  await field(page, 'Name').fill('nightly');
  await field(page, 'Read').check();
  await button(page, 'Create token').click();
  const env = { SLIPWAY_TOKEN: await code(page, 'token').innerText() };
  expect(await team.json(['whoami'], { env })).toMatchObject({ username: `ci@${team.name}.service` });
  await confirm(page, 'Done');
  await expect(row(page, 'nightly')).toContainText('Read');

  await tab(page, 'Members').click();
  await button(page, 'Invite').click();
  await button(page, 'Create link').click();
  const invitation = await code(page, 'link').innerText();
  await forgetSignIn(page);
  await page.goto(invitation);
  await inspect(page, 'join-invited', `You are invited to the group ${team.name}`);
  await field(page, 'Username').fill(name);
  await choosePassword(page, 'Create account');
  await expect(title(page)).toHaveText(team.name);
});

test('an administrator previews and imports a sheet, and disables an account, which the audit log shows', async ({
  page,
  platform,
  team,
}) => {
  const name = unique('sheet');
  const sheet = `\ufeffUSERNAME;Name;Group\r\n${name};<b>Zoë</b>;${team.name}\r\n;;\r\n${name}-2;;no-such-group\r\n`;
  const admin = { username: 'admin', password: platform.password };
  await signIn(page, admin, `/admin?tab=users&users.q=${name}`);
  await button(page, 'Import').click();
  await pick(
    page,
    'Choose a file',
    join(folderWith('sheet', { 'users.csv': Buffer.from(sheet, 'utf16le') }), 'users.csv'),
  );
  await expect(row(page, '<b>Zoë</b>')).toContainText('New');
  await expect(row(page, `${name}-2`)).toContainText(/^4.*there is no group "no-such-group"/);
  await inspect(page, 'import', '1 user to import, 1 row left out');
  await button(page, 'Import 1 user').click();
  await confirm(page, 'Done');
  await expect(row(page, name)).toContainText('No password yet');

  await button(page, `Make a password link for ${name}`).click();
  const address = await code(page, 'link').innerText();
  await forgetSignIn(page);
  await page.goto(address);
  await choosePassword(page, 'Set password');
  await expect(title(page)).toHaveText(team.name);

  await forgetSignIn(page);
  await signIn(page, admin, `/admin?tab=users&users.q=${name}`);
  await button(page, `Disable ${name}`).click();
  await confirm(page, 'Disable');
  await expect(row(page, name)).toContainText('Disabled');
  await page.goto(`/admin?tab=audit&audit.q=${name}`);
  await button(page, 'Before and after').first().click();
  await expect(page.getByRole('table', { name: 'What changed' }).getByRole('cell')).toHaveText([
    'disabled',
    'false',
    'true',
  ]);
});

test('an administrator defines a secret, a volume and the settings, after which a forgotten password is mailed', async ({
  page,
  platform,
  team,
}) => {
  const mail = await startMailServer();
  const name = unique('mail');
  try {
    await signIn(page, { username: 'admin', password: platform.password }, '/admin?tab=secrets');
    await button(page, 'New shared secret').click();
    await field(page, 'Name').fill(name);
    await choose(page, 'Type', 'Mail server');
    await field(page, 'Value 1').fill(MAIL_LOGIN.username);
    await field(page, 'Value 2').fill(MAIL_LOGIN.password);
    await expect(code(page, 'manifest')).not.toContainText(MAIL_LOGIN.password);
    await confirm(page, 'Save');

    await tab(page, 'Volumes').click();
    await button(page, 'New volume').click();
    await field(page, 'Name').fill(name);
    await field(page, 'Size').fill('left over from another type');
    await choose(page, 'Type', 'Git');
    await field(page, 'Repository').fill('file:///no/such/repository');
    await field(page, 'Only for these groups').fill(team.name);
    await confirm(page, 'Save');
    await expect(row(page, name)).toContainText(/Sync failed.*does not appear to be a git repository/);
    await inspect(page, 'volumes-failed', 'Sync failed');

    await tab(page, 'Settings').click();
    const logo = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1" onload="alert(1)"><circle r="1"/></svg>';
    await pick(page, 'Choose an image', join(folderWith('logo', { 'logo.svg': logo }), 'logo.svg'));
    const { host, port, from } = mail.smtp;
    const values = {
      Name: 'Dry <Dock>',
      'Time zone': 'Mars/Olympus',
      'SMTP server': host,
      Port: String(port),
      Sender: from,
      Login: name,
    };
    for (const [label, text] of Object.entries(values)) await field(page, label).fill(text);
    await choose(page, 'Encryption', 'None');
    await button(page, 'Save').click();
    await expect(field(page, 'Time zone')).toHaveAccessibleDescription(/Europe\/Berlin/);
    await field(page, 'Time zone').fill('UTC');
    await button(page, 'Save').click();
    await expect(link(page, 'Dry <Dock>').locator('img')).toBeVisible();

    await platform.json(['user', 'update', team.username, '--email', `${name}@example.com`]);
    await forgetSignIn(page);
    await page.goto('/sign-in');
    await expect(title(page)).toHaveText('Sign in to Dry <Dock>');
    await link(page, 'Forgot your password?').click();
    await field(page, 'Username or email').fill(team.username);
    await button(page, 'Mail me a link').click();
    await expect.poll(() => mail.inbox).toHaveLength(1);
    await page.goto(/http\S+/.exec(mail.inbox[0].text)[0]);
    await choosePassword(page, 'Set password');
    await expect(title(page)).toHaveText(team.name);
  } finally {
    await apply(platform.client, 'Settings', { name: 'system' }, {});
    await mail.close();
  }
});
