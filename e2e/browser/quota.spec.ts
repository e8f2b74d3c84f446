import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { graphql } from '@slipway/client';
import { parse } from 'csv-parse/sync';
import { inspect } from './support/inspect.ts';
import { COLD, unique } from './support/team.ts';
import {
  button,
  choose,
  confirm,
  expect,
  field,
  folderWith,
  link,
  row,
  signIn,
  state,
  tab,
  test,
} from './support/test.ts';

const Jobs = graphql('query ($name: String!) { project(name: $name) { jobs { nodes { admittedAt finishedAt } } } }');

test('a second GPU job waits for the quota and then runs, and the report has the hours of both', async ({
  page,
  platform,
  browser,
}) => {
  test.setTimeout(COLD.timeout);
  const name = unique('gpu');
  const user = { username: name, password: 'a first password' };
  const gate = join(folderWith('gate', { kept: '' }), 'open');
  async function create(verb: string, values: Record<string, string>, save = 'Save') {
    await button(page, verb).first().click();
    for (const [label, text] of Object.entries(values)) await field(page, label).fill(text);
    if (values.Group) await page.getByRole('option', { name }).click();
    await confirm(page, save);
  }

  await signIn(page, { username: 'admin', password: platform.password }, '/admin');
  await create('New group', { Name: name, GPU: '1' });
  await tab(page, 'Users').click();
  await create('New user', { Username: name, 'First password': user.password }, 'Create user');
  await tab(page, 'Instance types').click();
  await create('New instance type', {
    Name: name,
    CPU: '2',
    Memory: '4Gi',
    GPU: '1',
    'Price per hour': '3.6',
    'Only for these groups': name,
  });
  await tab(page, 'Projects').click();
  await create('New project', { Name: name, Group: name }, 'Create project');
  await page.goto(`/admin/groups/${name}`);
  await create('Add a member', { Username: name });
  await page.goto(`/admin?groups.q=${name}`);

  const theirs = await (await browser.newContext({ baseURL: platform.url })).newPage();
  await signIn(theirs, user);
  async function submit(jobName: string, outlook: string) {
    await link(theirs, 'Overview').click();
    await link(theirs, 'New job').click();
    await theirs.getByText('No source', { exact: true }).click();
    await field(theirs, 'Name').fill(jobName);
    await field(theirs, 'Command').fill(`until [ -e '${gate}' ]; do sleep 0.1; done`);
    await choose(theirs, 'Instance type', name);
    await expect(theirs.getByRole('note')).toContainText(outlook);
    await button(theirs, 'Submit job').click();
  }
  await submit('first', `It fits the quotaFree in group ${name}: 1 of 1 GPU.`);
  await expect(state(theirs)).toHaveText('Running', COLD);
  await submit('second', 'It will wait for quota');
  await expect(theirs.getByRole('note')).toContainText('Waiting for quota · number 1 in the queue');
  await expect(theirs.getByRole('note')).toContainText(
    `It needs 1 GPU; the quota of group "${name}" is 1, with 1 in use.`,
  );

  // The console has been open since before either job.
  const waiting = page.getByRole('region', { name: 'Waiting' }).getByRole('row').filter({ hasText: name });
  await expect(waiting).toContainText(/second.*#1 · Waiting for quota/);
  await expect(page.getByRole('table', { name: 'groups' })).toContainText('1 of 1');
  await inspect(page, 'console-busy', 'Waiting for quota');
  writeFileSync(gate, '');
  await expect(state(theirs)).toHaveText('Succeeded');
  await expect(waiting).toBeHidden();
  await theirs.context().close();

  const jobs = (await platform.client.request(Jobs, { name })).project.jobs.nodes;
  const hours = jobs.reduce(
    (sum, job) => sum + (Date.parse(job.finishedAt) - Date.parse(job.admittedAt)) / 3_600_000,
    0,
  );
  expect(jobs).toHaveLength(2);
  await tab(page, 'Usage').click();
  await choose(page, 'Period', 'Last 3 months');
  await field(page, 'Group').fill(name);
  await expect(page.getByRole('table', { name: 'Usage' }).getByRole('row')).toHaveCount(2);
  const shown = [2, 4, 1].map((amount) => String(Number((amount * hours).toPrecision(3))));
  await expect(row(page, name).getByRole('cell')).toHaveText([name, ...shown, /^\$0\.\d+$/]);

  for (const report of ['Summary', 'Detail']) {
    const download = page.waitForEvent('download');
    await link(page, report).click();
    const rows = parse(readFileSync(await (await download).path()), { columns: true, bom: true });
    const total = (column: string) => rows.reduce((sum, cells) => sum + Number(cells[column]), 0);
    const columns = { usage_hours: 1, gpu_core_hours: 1, cpu_core_hours: 2, gb_memory_hours: 4, cost: 3.6 };
    for (const [column, amount] of Object.entries(columns))
      expect(total(column), column).toBeCloseTo(amount * hours, 5);
  }
});
