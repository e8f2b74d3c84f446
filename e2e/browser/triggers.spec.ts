import type { Page } from '@playwright/test';
import { graphql } from '@slipway/client';
import { inspect } from './support/inspect.ts';
import { apply, COLD, mutate, newUser, type Team } from './support/team.ts';
import {
  button,
  choose,
  code,
  confirm,
  expect,
  field,
  folderWith,
  link,
  panel,
  paste,
  pick,
  row,
  signIn,
  state,
  tab,
  test,
  title,
} from './support/test.ts';

test.describe.configure(COLD);
test.use({ timezoneId: 'Asia/Tokyo' });

const expression = (text: string) => `\${{ ${text} }}`;
const preview = (page: Page) => page.getByRole('status', { name: 'Preview' });
const mode = (page: Page, name: string) => page.getByRole('radiogroup').getByText(name, { exact: true }).click();
const day = (page: Page, date: string) => panel(page, 'Calendar').getByRole('button', { name: date });
const firings = (page: Page) => page.getByRole('table', { name: 'firings' }).locator('tbody tr');
const applyIn = (team: Team, kind: string, name: string, spec: object) =>
  apply(team.client, kind, { name, project: team.name }, spec);

const Saved = graphql(`
  query Saved($project: String!, $name: String!) {
    project(name: $project) { trigger(name: $name) { manifest source { id } } }
  }
`);
const saved = async (team: Team, name: string) =>
  (await team.client.request(Saved, { project: team.name, name })).project.trigger;

test('a recurring job is created, edited, paused, resumed and killed, which stops its job', async ({ page, team }) => {
  await applyIn(team, 'Trigger', 'taken', { job: { run: 'true' }, cron: '@yearly' });
  await signIn(page, team, `${team.home}/triggers`);
  await link(page, 'New trigger').click();
  await expect(field(page, 'Time zone')).toHaveValue('Asia/Tokyo');
  await field(page, 'Cron').fill('0 25 * * *');
  await expect(field(page, 'Cron')).toHaveAccessibleDescription(/not a cron line/);
  await choose(page, 'Preset', 'Weekdays at 09:00');
  await expect(preview(page)).toContainText('At 09:00, Monday through Friday (Asia/Tokyo)');
  // Far from now, so that no slot comes during the test.
  await field(page, 'Cron').fill('30 4 29 2 *');
  await expect(preview(page).getByRole('listitem')).toHaveText(Array(5).fill(/-02-29 04:30 GMT\+9/));
  await mode(page, 'A job');
  await pick(page, 'Choose a folder', folderWith('code', { 'hold.sh': 'echo "holding $PLACE"; sleep 600' }));
  await field(page, 'Command').fill('sh hold.sh');
  await field(page, 'Name').fill('taken');
  await button(page, 'Create trigger').click();
  await expect(field(page, 'Name')).toHaveAccessibleDescription(/is taken/);
  await field(page, 'Name').fill('leap');
  await inspect(page, 'new-trigger', 'run: sh hold.sh');
  await button(page, 'Create trigger').click();
  await expect(state(page)).toHaveText('Running');
  await expect(panel(page, 'Next times').getByRole('listitem')).toHaveCount(5);

  const before = await saved(team, 'leap');
  await link(page, 'Edit').click();
  await button(page, 'Add variable').click();
  await field(page, 'Name of variable 1').fill('PLACE');
  await field(page, 'Value of variable 1').fill('on');
  await button(page, 'Save').click();
  await button(page, 'Pause').click();
  await expect(state(page)).toHaveText('Paused');
  await expect(page.getByRole('note')).toContainText(`Paused by ${team.username}`);
  await expect(panel(page, 'Next times')).toBeHidden();
  before.manifest.spec.job.env = { PLACE: 'on' };
  expect(await saved(team, 'leap')).toEqual(before);
  await button(page, 'Resume').click();
  await expect(state(page)).toHaveText('Running');

  await button(page, 'Run now').click();
  await firings(page).getByRole('link').click();
  await expect(page.getByText('holding on')).toBeVisible(COLD);
  await panel(page, 'Details').getByRole('link', { name: 'leap' }).click();
  await button(page, 'Run now').click();
  await expect(firings(page)).toHaveText([/Pending.*waits for its turn/, /Running/]);
  await inspect(page, 'trigger', 'So far');
  await button(page, 'Kill').click();
  await expect(page.getByRole('dialog')).toContainText('stops its runs');
  await confirm(page, 'Kill trigger');
  await expect(state(page)).toHaveText('Killed');
  await expect(button(page, 'Run now')).toHaveAccessibleDescription('It was killed.');
  await link(page, 'Its jobs').click();
  await expect(page).toHaveURL(/\/jobs\?trigger=leap/);
  await expect(row(page, 'leap')).toContainText('Cancelled');
});

test('a backfill is counted, shown by day, and mended by a batch rerun', async ({ page, team }) => {
  const load = (run: string) => ({
    params: { day: { type: 'string' }, rate: { type: 'number', default: 1 } },
    steps: { fit: { run, env: { DAY: expression('params.day'), RATE: expression('params.rate') } } },
  });
  await applyIn(team, 'Pipeline', 'load', load('test "$DAY $RATE" != "2025-01-02 2"'));
  await signIn(page, team, `${team.home}/pipelines/load`);
  await link(page, 'Schedule').click();
  await field(page, 'Name').fill('past');
  await mode(page, 'As a backfill');
  await field(page, 'From').fill('2024-12-31');
  await field(page, 'Up to').fill('2050-01-01');
  await expect(preview(page)).toContainText('reaches into the future');
  await field(page, 'Up to').fill('2025-01-02');
  for (const [index, name] of ['slow', 'fast'].entries()) {
    await button(page, 'Add set').click();
    await field(page, 'Name of the set').nth(index).fill(name);
  }
  await field(page, 'rate').last().fill('2');
  await expect(preview(page)).toContainText('3 slots × 2 sets = 6 runs');
  await button(page, 'Start 6 runs').click();
  await expect(field(page, 'day').nth(2)).toHaveAccessibleDescription(/is required/);
  await field(page, 'day').first().fill(expression('slot.date'));
  await button(page, 'Start 6 runs').click();

  await expect(state(page)).toHaveText('Failed', COLD);
  await expect(day(page, '31 December')).toHaveAccessibleName('31 December 2024: 2 succeeded');
  await button(page, 'Next year').click();
  await day(page, '1 January').press('ArrowRight');
  await page.keyboard.press('Enter');
  await expect(day(page, '2 January')).toHaveAccessibleName('2 January 2025: 1 succeeded, 1 failed');
  await expect(firings(page)).toHaveText([/01-02 09:00.*fast.*Failed/, /01-02 09:00.*slow.*Succeeded/]);
  await inspect(page, 'backfill', '6 of 6 ended');

  await applyIn(team, 'Pipeline', 'load', load('true'));
  await link(page, 'Its runs').click();
  await expect(page.getByText('6 runs', { exact: true })).toBeVisible();
  await page.getByRole('checkbox', { name: /^Pick run-/ }).check();
  await button(page, 'Rerun 1 run').click();
  await choose(page, 'From', 'fit');
  await field(page, 'Name').fill('again');
  await inspect(page, 'rerun', '- fit');
  await confirm(page, 'Rerun');
  await expect(title(page)).toHaveText('again');
  await expect(state(page)).toHaveText('Succeeded', COLD);
  await firings(page).getByRole('link').last().click();
  await expect(panel(page, 'Run')).toContainText(/past.*2025-01-02 09:00 GMT\+9.*fast/);
  await link(page, 'Triggers').click();
  await expect(row(page, 'past')).toContainText('Succeeded');
  await inspect(page, 'triggers', '2 triggers');
});

test('a webhook fires by the line shown, its message is in the log, and a viewer can only look', async ({
  page,
  team,
  platform,
}) => {
  const data = [{ key: 'value', value: crypto.randomUUID() }];
  await mutate(team.client, 'setSecret', { project: team.name, name: 'hook', data });
  await applyIn(team, 'Pipeline', 'ship', {
    steps: { ask: { approval: {} } },
    triggers: { push: { event: { webhook: { secret: 'hook' } } } },
  });
  await signIn(page, team, `${team.home}/notifications`);
  await button(page, 'New rule').first().click();
  await field(page, 'Name').fill('ends');
  await choose(page, 'Events', 'trigger.killed');
  // The address policy refuses loopback, so nothing is connected to.
  await field(page, 'Webhook URL').fill(`${platform.url}/nowhere`);
  await button(page, 'Save rule').click();
  await expect(field(page, 'Signing secret')).toHaveAccessibleDescription(/Choose the secret/);
  await choose(page, 'Signing secret', 'hook');
  await confirm(page, 'Save rule');
  await button(page, 'Send a test of ends').click();
  await expect(panel(page, 'Delivery log')).toContainText('allowedAddresses');
  await inspect(page, 'notifications', '1 message');
  await button(page, 'Retry now').click();
  await button(page, 'Show the attempts').click();
  await expect(page.getByRole('dialog').getByRole('note')).toHaveCount(2);

  const path = `${team.home}/triggers/ship-push`;
  await page.goto(path);
  await expect(link(page, 'Show in its pipeline')).toBeVisible();
  const send = async (body: string) => {
    const lines = (await code(page, 'signed request').innerText()).replace('"sent"', body);
    return JSON.parse(await paste(lines, { SECRET: data[0].value })).result;
  };
  expect(await send('"first"')).toBe('ACCEPTED');
  await button(page, 'Run now').click();
  await confirm(page, 'Run');
  await button(page, 'Pause').click();
  await expect(state(page)).toHaveText('Paused');
  expect(await send('"second"')).toBe('SKIPPED');
  await expect(firings(page)).toHaveText([/Skipped.*paused/, /Run by hand.*Running/, /Running/]);

  await signIn(page, await newUser(platform, team.name, 'VIEWER'), path);
  for (const name of ['Delete', 'Kill', 'Resume', 'Run now'])
    await expect(button(page, name)).toHaveAccessibleDescription(/may only view/);
  await mutate(team.client, 'killTrigger', { project: team.name, name: 'ship-push' });
  await tab(page, 'Deliveries').click();
  await inspect(page, 'trigger-webhook', 'trigger.killed');
});
