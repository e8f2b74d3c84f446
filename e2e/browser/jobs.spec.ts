import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { COLD, newTeam } from './support/team.ts';
import {
  button,
  choose,
  code,
  confirm,
  expect,
  field,
  folderWith,
  link,
  paste,
  pick,
  row,
  signIn,
  state,
  tab,
  test,
} from './support/test.ts';

test.describe.configure(COLD);

test("the job form, its command and its manifest run the same job, without Git's ignored files", async ({
  page,
  team,
}) => {
  const folder = folderWith('my code', {
    '.gitignore': 'data/\n*.log\n',
    'data/big.csv': '1',
    'run.log': '',
    'lib/.gitignore': '!keep.log\n',
    'lib/keep.log': '',
    'main.py': '',
  });
  await signIn(page, team, `${team.home}/secrets`);
  await button(page, 'New secret').first().click();
  await field(page, 'Name').fill('warehouse');
  await field(page, 'Value 1').fill('correct-horse');
  await confirm(page, 'Save secret');
  await expect(row(page, 'warehouse')).toBeVisible();

  await page.goto(`${team.home}/new/job`);
  await pick(page, 'Choose a folder', folder);
  await expect(page.getByText('Left out 2 files')).toBeVisible();
  await field(page, 'Command').fill(`echo $(find . -type f | sort) "$NOTE" "$KEY" | tee "$SLIPWAY_OUTPUTS/seen.txt"`);
  await button(page, 'Add variable').click();
  await field(page, 'Name of variable 1').fill('NOTE');
  await field(page, 'Value of variable 1').fill(`it's $5; "ok"`);
  await button(page, 'Add variable').click();
  await field(page, 'Name of variable 2').fill('KEY');
  await choose(page, 'Source of variable 2', 'Secret');
  await choose(page, 'Secret of variable 2', 'warehouse');

  await field(page, 'Timeout').fill('soon');
  await button(page, 'Submit job').click();
  await expect(field(page, 'Timeout')).toBeFocused();
  await expect(field(page, 'Timeout')).toHaveAccessibleDescription(/Must be a duration/);
  await field(page, 'Timeout').fill('5m');
  const [command, manifest] = [await code(page, 'command').innerText(), await code(page, 'manifest').innerText()];
  await button(page, 'Submit job').click();

  const seen = `./.gitignore ./lib/.gitignore ./lib/keep.log ./main.py it's $5; "ok"`;
  await expect(page.getByRole('log')).toContainText(seen, COLD);
  await expect(page.getByRole('log')).not.toContainText('correct-horse');
  const download = page.waitForEvent('download');
  await link(page, 'Download seen.txt').click();
  expect(readFileSync(await (await download).path(), 'utf8')).toBe(`${seen} correct-horse\n`);

  writeFileSync(join(dirname(folder), 'job.yaml'), manifest);
  for (const line of [command, 'slipway apply -f job.yaml --wait']) {
    expect(await paste(`{ ${line.trim()}; } 2>&1`, team.env, dirname(folder))).toContain(seen);
  }
});

test('a failed job says why, and can be edited and run with the same source', async ({ page, team }) => {
  await team.client.uploadFile(team.name, 'code/hello.txt', 'hello from the project');
  await signIn(page, team, `${team.home}/files?folder=code`);
  await link(page, 'Run a job from here').click();
  await field(page, 'Command').fill('cat helo.txt');
  const manifest = await code(page, 'manifest').innerText();
  await button(page, 'Submit job').click();
  await expect(state(page)).toHaveText('Failed', COLD);
  await expect(page.getByRole('main').getByRole('alert')).toContainText('The command failed');
  await expect(page.getByRole('log')).toContainText('No such file');

  await link(page, 'Edit and run').click();
  await expect(field(page, 'Command')).toHaveValue('cat helo.txt');
  await field(page, 'Command').fill('cat hello.txt');
  await button(page, 'Submit job').click();
  await expect(page.getByRole('log')).toContainText('hello from the project');
  await tab(page, 'Source').click();
  await button(page, 'hello.txt').click();
  await expect(code(page, 'text')).toHaveText('hello from the project');
  await page.keyboard.press('Escape');
  await expect(button(page, 'hello.txt')).toBeFocused();

  await button(page, 'Delete').click();
  await confirm(page, 'Delete');
  await expect(page.getByText('1 job', { exact: true })).toBeVisible();

  const applied = await team.cli(['apply', '-f', '-', '--wait'], { input: manifest.replace('helo', 'hello') });
  expect(applied.stdout + applied.stderr).toContain('hello from the project');
});

test('a job that waits for quota says so, and starts live when the other is cancelled', async ({ page, platform }) => {
  const team = await newTeam(platform, { quota: { cpu: 1 } });
  const first = await team.submit('echo holding; sleep 600', { name: 'first' });
  await signIn(page, team, `${team.home}/jobs/${first}`);
  await expect(page.getByRole('log')).toContainText('holding', COLD);
  await expect(state(page)).toHaveText('Running');

  await button(page, 'Run again').click();
  await expect(state(page)).toHaveText('Waiting');
  await expect(page.getByRole('note')).toContainText(/Waiting for quota.*CPU.*cancel a job/s);
  await team.json(['job', 'cancel', first]);
  await expect(state(page)).toHaveText('Running');

  await button(page, 'Cancel').click();
  await confirm(page, 'Cancel job');
  await expect(state(page)).toHaveText('Cancelled');
});

test('a long log opens at its end, and is searched', async ({ page, team }) => {
  const job = await team.submit('seq -f "step %g done" 3000');
  await team.json(['job', 'wait', job]);
  await signIn(page, team, `${team.home}/jobs/${job}`);
  await expect(page.getByText('step 3000 done')).toBeInViewport();
  await page.getByRole('button', { name: 'Load earlier lines' }).click();
  await field(page, 'Search the log').fill('STEP 17 ');
  await expect(page.getByRole('log').locator('mark')).toHaveText(['step 17 ']);
});
