import { ensureEnvironment } from '@slipway/compute/python';
import sklearn from '../../packages/core/src/runtimes/catalog/sklearn.json' with { type: 'json' };
import { repository } from '../support/cli.ts';
import { COLD, mutate } from './support/team.ts';
import { button, code, confirm, expect, field, link, paste, row, signIn, state, tab, test } from './support/test.ts';

async function pythonWithTritonclient() {
  test.setTimeout(COLD.timeout);
  const { python, requirements } = sklearn.environment;
  const cacheFolder = process.env.SLIPWAY_CACHE_DIR || `${repository}/.cache`;
  return (await ensureEnvironment({ python, requirements }, { cacheFolder })).python;
}

test("try-it names a wrong tensor, and the page's client code works", async ({ page, busy }) => {
  await signIn(page, busy, `${busy.home}/deployments/digits`);
  await expect(field(page, 'Request')).toHaveAccessibleDescription('The model takes pixels FP32 [-1, 64].');
  const { secret } = await mutate(busy.client, 'createToken', { name: 'curl' }, 'secret');
  const reply = await paste(await code(page, 'curl code').innerText(), { SLIPWAY_TOKEN: secret });
  expect(JSON.parse(reply).outputs[0].data).toEqual([7]);
  const env = {
    SLIPWAY_TOKEN: secret,
    PYTHON: await pythonWithTritonclient(),
    PYTHONPATH: `${repository}/packages/python/src`,
  };
  const runs = [];
  for (const client of ['Python', 'Triton HTTP', 'Triton gRPC', 'Seldon v1']) {
    await page.getByRole('radiogroup', { name: 'Client' }).getByText(client).click();
    const text = await code(page, `${client} code`).innerText();
    runs.push(paste(text.startsWith('curl') ? text : '"$PYTHON" -c "$CODE"', { ...env, CODE: text }));
  }
  for (const output of await Promise.all(runs)) expect(output).toContain('[7]');

  await field(page, 'Request').fill(
    '{"inputs": [{"name": "pixel", "shape": [1, 1], "datatype": "FP32", "data": [1]}]}',
  );
  await page.keyboard.press('Control+Enter');
  await expect(page.getByRole('main').getByRole('alert')).toContainText(/answered 400.*pixels/s);
  await button(page, 'Reset').click();
  await button(page, 'Send').click();
  await expect(code(page, 'label').getByRole('status')).toHaveText('7');
});

test('a deployment that cannot load says why, and is edited, stopped, started and deleted', async ({ page, busy }) => {
  await signIn(page, busy, `${busy.home}/new/deployment`);
  await field(page, 'Name').fill('second');
  await field(page, 'Model').fill('files:///broken');
  await button(page, 'Deploy').click();
  await expect(state(page)).toHaveText('Failed');
  await expect(page.getByRole('main').getByRole('alert')).toContainText('The model could not be loaded');

  await link(page, 'Edit').click();
  await field(page, 'Model').fill('models:/digits@champion');
  await field(page, 'Model').press('Escape');
  await field(page, 'Follow the alias').check();
  await field(page, 'Batch size').fill('8');
  await field(page, 'Allow CPU fallback').check();
  const command = await code(page, 'command').innerText();
  await button(page, 'Save and roll out').click();
  await expect(state(page)).toHaveText('Ready');
  await expect(page.getByRole('region', { name: 'Revision 2' })).toContainText(/Follows.*Device.*CPU.*Up to 8 rows/s);
  // The command asks for what the form has just made, so it adds no revision.
  expect(await paste(command, busy.env)).toContain('READY (revision 2)');
  await tab(page, 'Revisions').click();
  await expect(row(page, 'files:///broken')).toContainText('Failed');

  await link(page, 'Edit').click();
  await expect(field(page, 'Follow the alias')).toBeChecked();
  await link(page, 'Cancel').click();

  await button(page, 'Stop').click();
  await confirm(page, 'Stop');
  await expect(state(page)).toHaveText('Stopped');
  await button(page, 'Start').click();
  await expect(state(page)).toHaveText('Ready');
  await button(page, 'Delete').click();
  await confirm(page, 'Delete');
  await expect(row(page, 'digits')).toBeVisible();
  await expect(row(page, 'second')).toBeHidden();
});

test('an alias is set and removed, and a deployed model cannot be deleted', async ({ page, busy }) => {
  await signIn(page, busy, `${busy.home}/models/digits`);
  await button(page, 'Set an alias for version 1').click();
  await field(page, 'Alias').fill('staging');
  await confirm(page, 'Set alias');
  await expect(row(page, 'Version 1')).toContainText('@staging');
  await button(page, 'Delete @staging').click();
  await confirm(page, 'Delete');
  await expect(row(page, 'Version 1')).not.toContainText('@staging');

  await button(page, 'Delete').click();
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
  await expect(page.getByRole('dialog').getByRole('alert')).toContainText('deployment');
});
