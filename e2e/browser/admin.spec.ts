import { unique } from './support/team.ts';
import {
  button,
  choose,
  confirm,
  expect,
  field,
  forgetSignIn,
  link,
  row,
  signIn,
  tab,
  test,
  title,
} from './support/test.ts';

test('an administrator sets up a team, whose member then finds its project and instance type', async ({
  page,
  platform,
}) => {
  const name = unique('speech');
  const save = page.getByRole('dialog').getByRole('button', { name: 'Save' });
  await signIn(page, { username: 'admin', password: platform.password }, '/admin?tab=users');
  await button(page, 'New user').click();
  await field(page, 'Username').fill(name);
  await field(page, 'First password').fill('a first password');
  await confirm(page, 'Create user');

  await tab(page, 'Groups').click();
  await button(page, 'New group').click();
  await field(page, 'Name').fill('demo');
  await save.click();
  await expect(field(page, 'Name')).toHaveAccessibleDescription(/taken/);
  await field(page, 'Name').fill(name);
  await field(page, 'Memory').fill('lots');
  await save.click();
  await expect(field(page, 'Memory')).toHaveAccessibleDescription(/amount of memory/);
  await field(page, 'Memory').fill('32Gi');
  await confirm(page, 'Save');
  await field(page, 'Search groups').fill(name);
  await expect(page.getByText('1 group', { exact: true })).toBeVisible();
  await link(page, name).click();
  await button(page, 'Edit').click();
  await field(page, 'CPU').fill('6');
  await confirm(page, 'Save');
  await expect(page.getByRole('region', { name: 'Reserved by' })).toContainText(/of 6.*of 32 GiB/);
  await button(page, 'Add a member').click();
  await field(page, 'Username').fill(name);
  await confirm(page, 'Save');
  await expect(row(page, name)).toContainText('Member');

  await page.goto('/admin?tab=projects');
  await button(page, 'New project').click();
  await field(page, 'Name').fill(name);
  await field(page, 'Group').fill(name);
  await page.getByRole('option', { name }).click();
  await confirm(page, 'Create project');
  await tab(page, 'Instance types').click();
  await button(page, 'New instance type').click();
  for (const [label, text] of Object.entries({ Name: name, CPU: '4', Memory: '16Gi', 'Only for these groups': name }))
    await field(page, label).fill(text);
  await field(page, 'Tolerated taints').fill('dedicated=ml:Never');
  await save.click();
  await expect(field(page, 'Tolerated taints')).toHaveAccessibleDescription(/NoSchedule/);
  await field(page, 'Tolerated taints').fill('dedicated=ml:NoSchedule');
  await confirm(page, 'Save');

  await forgetSignIn(page);
  await signIn(page, { username: name, password: 'a first password' });
  await expect(title(page)).toHaveText(name);
  await link(page, 'New job').click();
  await choose(page, 'Instance type', name);
  await expect(field(page, 'Instance type')).toHaveValue(`${name} (4 CPU · 16 GiB)`);
});
