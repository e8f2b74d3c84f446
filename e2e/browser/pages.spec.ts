import type { Page } from '@playwright/test';
import { inspect } from './support/inspect.ts';
import { button, code, expect, link, signIn, test } from './support/test.ts';

async function tour(page: Page, base: string, stops: [name: string, path: string, waitFor: string][]) {
  for (const [name, path, waitFor] of stops) {
    await page.goto(base + path);
    await inspect(page, name, waitFor);
  }
}

test("a project's pages are accessible in light and dark", async ({ page, busy }) => {
  test.slow();
  await page.goto('/sign-in');
  await expect(button(page, 'Sign in')).toBeEnabled();
  await inspect(page, 'sign-in', 'Password');
  await signIn(page, busy, `${busy.home}/deployments/digits`);
  await button(page, 'Send').click();
  await expect(code(page, 'label')).toBeVisible();
  await inspect(page, 'deployment', 'The whole reply');
  await tour(page, busy.home, [
    ['overview', '', 'train-digits'],
    ['jobs', '/jobs', 'train-digits'],
    ['job', `/jobs/${busy.job}`, 'Held-out accuracy'],
    ['job-outputs', `/jobs/${busy.job}?tab=outputs&files.output=model`, 'model.joblib'],
    ['job-resources', `/jobs/${busy.job}?tab=resources`, 'Peak'],
    ['job-failed', `/jobs/${busy.failedJob}`, 'Complete'],
    ['new-job', '/new/job', 'Choose a folder'],
    ['files', '/files', 'notes.txt'],
    ['file', '/files/view?path=data/labels.csv', '2 rows'],
    ['models', '/models', '@champion'],
    ['model', '/models/digits', 'model.onnx'],
    ['new-model', '/new/model', 'New version'],
    ['deployments', '/deployments', 'models:/digits@champion'],
    ['deployment-failed', '/deployments/broken', 'Complete'],
    ['deployment-revisions', '/deployments/digits?tab=revisions', 'models:/digits/1'],
    ['deployment-traffic', '/deployments/digits?tab=traffic', 'Answered by'],
    ['deployment-resources', '/deployments/digits?tab=resources', 'Peak'],
    ['new-deployment', '/new/deployment', 'What to serve'],
    ['edit-deployment', '/deployments/digits/edit', 'What to serve'],
    ['secrets', '/secrets', 'warehouse'],
  ]);
  await button(page, 'New secret').click();
  await inspect(page, 'new-secret', 'Save secret');
});

test("empty pages and the administrator's are accessible in light and dark", async ({ page, team, platform }) => {
  test.slow();
  await signIn(page, { username: 'admin', password: platform.password }, team.home);
  await inspect(page, 'overview-empty', 'From a script to an endpoint');
  await tour(page, '', [
    ['jobs-empty', `${team.home}/jobs`, 'No jobs yet'],
    ['not-found', `${team.home}/models/none`, 'Nothing here'],
    ['account', '/account', 'API tokens'],
    ['console', '/admin', 'CPU reserved'],
    ['users', '/admin?tab=users', 'Administrator'],
    ['groups', '/admin?tab=groups', 'Members'],
    ['projects', '/admin?tab=projects', 'Created'],
    ['instance-types', '/admin?tab=instance-types', 'Reserves'],
    ['images', '/admin?tab=images', 'Requirements'],
    ['volumes', '/admin?tab=volumes', 'New volume'],
    ['shared-secrets', '/admin?tab=secrets', 'New shared secret'],
    ['usage', '/admin?tab=usage', 'CPU hours by group'],
    ['audit', '/admin?tab=audit', 'Set member'],
    ['settings', '/admin?tab=settings', 'under the current key'],
    ['join', '/join#nothing', 'This link has expired'],
    ['reset-password', '/reset-password', 'Username or email'],
    ['service-accounts', `/admin/groups/${team.name}?tab=service-accounts`, 'An account for a program'],
    ['group', `/admin/groups/${team.name}`, team.username],
  ]);
  await button(page, 'Edit').click();
  await inspect(page, 'edit-group', 'CPU per member');
});

test('the keyboard skips the menu, switches projects, and gets its place back after a dialog', async ({
  page,
  team,
  platform,
}) => {
  await signIn(page, { username: 'admin', password: platform.password }, '/p/demo/secrets');
  await expect(page.getByRole('heading', { name: 'Secrets', exact: true })).toBeVisible();
  await page.keyboard.press('Tab');
  await expect(link(page, 'Skip to the content')).toBeFocused();
  await page.keyboard.press('Enter');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('dialog').getByLabel('Name')).toBeFocused();
  await page.keyboard.press('Escape');
  await expect(button(page, 'New secret').first()).toBeFocused();

  await page.getByRole('button', { name: 'Project demo' }).press('Enter');
  await expect(page.getByLabel('Find a project')).toBeFocused();
  await page.keyboard.type(team.name);
  await expect(page.getByRole('option')).toHaveText([new RegExp(team.name)]);
  await page.keyboard.press('Enter');
  await expect(page).toHaveURL(`${team.home}/secrets`);
});
