import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { COLD, digitsExample } from './support/team.ts';
import {
  button,
  code,
  enterPassword,
  expect,
  field,
  link,
  pick,
  row,
  state,
  tab,
  test,
  title,
} from './support/test.ts';

test('a member trains, registers and deploys a model, and gets the right digit', async ({ page, team }) => {
  test.setTimeout(2 * COLD.timeout);
  await page.goto('/');
  await enterPassword(page, team);
  await expect(title(page)).toHaveText(team.name);

  await link(page, 'Run a job').click();
  await pick(page, 'Choose a folder', digitsExample);
  await expect(field(page, 'Command')).toHaveValue('python train.py');
  await button(page, 'Submit job').click();
  await expect(page.getByRole('log')).toContainText(/Held-out accuracy: 0\.9\d\d/, COLD);
  await expect(state(page)).toHaveText('Succeeded');
  await expect(page).toHaveTitle(/Succeeded · train/);

  await page
    .getByRole('row')
    .filter({ has: link(page, 'model') })
    .getByRole('link', { name: 'Register as model' })
    .click();
  await field(page, 'Model name').fill('digits');
  await field(page, 'Aliases').fill('champion');
  await button(page, 'Register').click();
  await expect(row(page, 'Version 1')).toContainText('@champion');
  await expect(row(page, 'Version 1').getByRole('link')).toHaveText('train');

  await link(page, 'Deploy version 1').click();
  await button(page, 'Deploy').click();
  await expect(state(page)).toHaveText('Ready', COLD);
  await expect(page.getByRole('region', { name: 'Revision 1' })).toContainText('sklearn');

  const seven = JSON.parse(readFileSync(join(digitsExample, 'request.json'), 'utf8'));
  await expect(field(page, 'Request')).toHaveValue(/pixels/);
  expect(JSON.parse(await field(page, 'Request').inputValue())).toEqual(seven);
  await button(page, 'Send').click();
  await expect(code(page, 'predict').getByRole('status')).toHaveText('7');

  await tab(page, 'Log').click();
  await expect(page.getByRole('log')).toContainText('mlserver');
  await button(page, 'Stop').click();
  await page.getByRole('dialog').getByRole('button', { name: 'Stop' }).click();
  await expect(state(page)).toHaveText('Stopped');
});
