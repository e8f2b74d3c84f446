import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { test as base, expect, type Page } from '@playwright/test';
import { repository } from '../../support/cli.ts';
import { openPlatform, type Platform } from '../../support/platform.ts';
import { COLD, newBusyTeam, newTeam, type Team } from './team.ts';

export { expect };

export const test = base.extend<{ team: Team }, { platform: Platform; busy: Awaited<ReturnType<typeof newBusyTeam>> }>({
  platform: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const platform = await openPlatform();
      await use(platform);
      await platform.stop();
    },
    { scope: 'worker' },
  ],
  busy: [async ({ platform }, use) => use(await newBusyTeam(platform)), { scope: 'worker', ...COLD }],
  team: async ({ platform }, use) => use(await newTeam(platform)),
  baseURL: ({ platform }, use) => use(platform.url),

  /** Whatever a test is about, no page may crash, run a stranger's script or turn to another host. */
  async page({ page, platform }, use) {
    const offences: string[] = [];
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(platform.url).origin)
        offences.push(`a request to ${request.url()}`);
    });
    page.on('pageerror', (error) => offences.push(`an uncaught ${error}`));
    page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && offences.push(message.text()));
    page.on('dialog', (dialog) => {
      offences.push(`a dialog that says ${dialog.message()}`);
      return dialog.dismiss();
    });
    await use(page);
    expect(offences).toEqual([]);
  },
});

export const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
export const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true });
export const field = (page: Page, label: string) =>
  page.getByLabel(label, { exact: true }).and(page.locator('input, textarea'));
export const tab = (page: Page, name: string) => page.getByRole('tab', { name: new RegExp(`^${name}`) });
export const title = (page: Page) => page.getByRole('heading', { level: 1 });
export const state = (page: Page) => title(page).locator('+ [role=status]');
export const row = (page: Page, hasText: string) => page.getByRole('row').filter({ hasText });
export const panel = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
export const code = (page: Page, name: string) => page.getByRole('figure', { name, exact: true });

export async function confirm(page: Page, verb: string) {
  await page.getByRole('dialog').getByRole('button', { name: verb, exact: true }).click();
  await expect(page.getByRole('dialog')).toBeHidden();
}

export async function choose(page: Page, label: string, option: string | RegExp) {
  await field(page, label).click();
  await page.getByRole('option', { name: option }).click();
}

export async function enterPassword(page: Page, { username, password }: { username: string; password: string }) {
  await expect(button(page, 'Sign in')).toBeEnabled();
  await field(page, 'Username').fill(username);
  await field(page, 'Password').fill(password);
  await button(page, 'Sign in').click();
}

export async function signIn(page: Page, user: { username: string; password: string }, path = '/') {
  await page.goto(`/sign-in?${new URLSearchParams({ next: path })}`);
  await enterPassword(page, user);
  await expect(page.getByRole('navigation', { name: 'Main' })).toBeVisible();
}

/** Leaves the page first, since a live one would turn to sign-in by itself and cut the next step short. */
export async function forgetSignIn(page: Page) {
  await page.goto('about:blank');
  await page.context().clearCookies();
}

export async function pick(page: Page, buttonName: string, paths: string | string[]) {
  const chooser = page.waitForEvent('filechooser');
  await button(page, buttonName).first().click();
  await (await chooser).setFiles(paths);
}

export function folderWith(name: string, files: Record<string, string | Uint8Array>) {
  const folder = test.info().outputPath(name);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Runs a line that a page shows, as if it were pasted into a terminal. */
export async function paste(line: string, settings: NodeJS.ProcessEnv, cwd?: string) {
  const env = {
    PATH: process.env.PATH,
    SLIPWAY_HOME: test.info().outputPath('home'),
    NODE: process.execPath,
    CLI: join(repository, 'bin', 'slipway.js'),
    ...settings,
  };
  const { stdout } = await promisify(execFile)('sh', ['-c', `slipway() { "$NODE" "$CLI" "$@"; }\n${line}`], {
    env,
    cwd,
  });
  return stdout;
}
