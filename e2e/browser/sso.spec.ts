import { expect, test } from '@playwright/test';
import { freePort, type LocalPlatform, startPlatform } from '../support/platform.ts';
import { inspect } from './support/inspect.ts';
import { CLIENT, startProvider } from './support/provider.ts';
import { apply } from './support/team.ts';
import { button, field, forgetSignIn, link, title } from './support/test.ts';

const people = {
  '7f3a': {
    preferred_username: 'Newcomer',
    name: 'A Newcomer',
    realm_access: { roles: ['/teams/vision', 'unrelated'] },
  },
  '91c0': { preferred_username: 'admin', email: 'other@example.com', email_verified: true },
};
let platform: LocalPlatform;
let provider: Awaited<ReturnType<typeof startProvider>>;

test.beforeAll(async () => {
  const port = await freePort();
  provider = await startProvider(`http://127.0.0.1:${port}/api/sso/callback`, people);
  const env = {
    SLIPWAY_PORT: String(port),
    SLIPWAY_OIDC_ISSUER: provider.issuer,
    SLIPWAY_OIDC_CLIENT_SECRET: CLIENT.secret,
    SLIPWAY_OIDC_NAME: 'Example ID',
    SLIPWAY_OIDC_GROUPS_CLAIM: 'realm_access.roles',
    SLIPWAY_OIDC_ADMIN_GROUP: 'operators',
  };
  platform = await startPlatform({ env });
  await apply(platform.client, 'Group', { name: 'vision' }, { sso: { member: ['/teams/vision'] } });
  await apply(platform.client, 'Project', { name: 'cameras' }, { group: 'vision' });
});
test.afterAll(async () => {
  provider?.close();
  await platform?.stop();
});

async function arrive(page, who: string, path = '/') {
  await forgetSignIn(page);
  await page.goto(platform.url + path);
  await link(page, 'Continue with Example ID').click();
  await field(page, 'Who').fill(who);
  await button(page, 'Go on').click();
}

test('someone signs in through the provider, and their groups follow its claim', async ({ page }) => {
  await arrive(page, '7f3a', '/p/cameras/jobs');
  await expect(title(page)).toHaveText('Jobs');
  await expect(page).toHaveURL(`${platform.url}/p/cameras/jobs`);
  expect(await platform.json(['get', 'user', 'newcomer'])).toMatchObject({
    isAdmin: false,
    memberships: [{ group: 'vision', role: 'MEMBER' }],
  });

  const cookies = await page.context().cookies();
  await page.getByRole('button', { name: 'A Newcomer' }).click();
  await page.getByRole('menuitem', { name: 'Sign out' }).click();
  await inspect(page, 'sign-in-sso', 'Continue with Example ID');
  await page.context().addCookies(cookies);
  await page.goto(`${platform.url}/account`);
  await expect(button(page, 'Sign in')).toBeVisible();

  people['7f3a'].realm_access.roles = ['operators'];
  await arrive(page, '7f3a');
  await expect(link(page, 'Admin')).toBeVisible();
  expect(await platform.json(['get', 'user', 'newcomer'])).toMatchObject({ isAdmin: true, memberships: [] });

  await platform.json(['user', 'disable', 'newcomer']);
  await arrive(page, '7f3a');
  await expect(page.getByRole('main').getByRole('alert')).toContainText('This account is disabled.');
});

test('no one gets in by a borrowed name, a refusal or an answer that was meant for another browser', async ({
  page,
  request,
}) => {
  const alert = page.getByRole('main').getByRole('alert');
  await arrive(page, '91c0');
  await expect(alert).toContainText('Another account already has your username.');
  await arrive(page, 'unknown');
  await expect(alert).toContainText('did not vouch for you');

  const elsewhere = (await request.get(`${platform.url}/api/sso/start`, { maxRedirects: 0 })).headers().location;
  for (const [hasOwnStart, words] of [
    [false, 'another browser'],
    [true, 'did not vouch for you'],
  ]) {
    await forgetSignIn(page);
    if (hasOwnStart) await page.goto(`${platform.url}/api/sso/start`);
    await page.goto(elsewhere);
    await field(page, 'Who').fill('7f3a');
    await button(page, 'Go on').click();
    await expect(alert).toContainText(words);
  }
});
