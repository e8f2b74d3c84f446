import { join } from 'node:path';
import { inspect } from './support/inspect.ts';
import { COLD, mutate, newUser } from './support/team.ts';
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

const MLMODEL = `flavors: { sklearn: {}, python_function: {} }
signature:
  inputs: '[{"type": "double", "name": "tenure", "required": true}]'
  outputs: '[{"type": "tensor", "tensor-spec": {"dtype": "int64", "shape": [-1]}}]'
`;

test('a dataset is uploaded twice and used in a job, and its lineage leads to the model', async ({ page, team }) => {
  const sales = folderWith('sales', { 'north.csv': 'month,units\n1,70\n', 'south.csv': 'month,units\n1,20\n' });
  await signIn(page, team, `${team.home}/datasets`);
  await expect(code(page, 'command')).toContainText('dataset push');
  await link(page, 'New dataset').first().click();
  await field(page, 'Name').fill('sales');
  await field(page, 'Tags').fill('monthly, by region');
  await pick(page, 'Choose a folder', sales);
  await inspect(page, 'dataset-form', '2 files');
  const command = await code(page, 'command').innerText();
  await button(page, 'Store version').click();
  await expect(row(page, 'Version 1')).toContainText('2 added');
  expect(await paste(command, team.env, join(sales, '..'))).toContain('Nothing has changed');

  await link(page, 'New version').click();
  await field(page, 'Keep the files of version 1').check();
  await pick(page, 'Choose files', join(folderWith('more', { 'south.csv': 'month,units\n1,20\n2,35\n' }), 'south.csv'));
  await button(page, 'Store version').click();
  await expect(panel(page, 'Version 2')).toContainText('1 file with version 1');
  await button(page, 'south.csv').click();
  await expect(page.getByRole('dialog').getByRole('cell', { name: '35' })).toBeVisible();
  await page.keyboard.press('Escape');
  await tab(page, 'Changes').click();
  await inspect(page, 'dataset', '17 B → 22 B');

  await link(page, 'Use in a job').click();
  await page.getByText('No source').click();
  await field(page, 'Name').fill('forecast');
  await field(page, 'Command').fill('cat "$SLIPWAY_INPUTS"/data/*.csv > "$SLIPWAY_OUTPUTS/model"');
  await choose(page, 'URI of input 1', 'datasets:/sales/2');
  await button(page, 'Submit job').click();
  await expect(state(page)).toHaveText('Succeeded', COLD);
  const uri = `jobs:/${page.url().split('/').at(-1)}/model`;
  await mutate(team.client, 'registerModelVersion', { project: team.name, model: 'demand', uri });
  await link(page, 'sales v2').click();
  await tab(page, 'Used by').click();
  await expect(row(page, 'forecast')).toContainText('Succeeded');

  await link(page, 'Lineage').click();
  await inspect(page, 'lineage', 'demand v1');
  await page.getByRole('link', { name: 'sales v2 Dataset' }).focus();
  for (const key of ['ArrowRight', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
  await expect(title(page)).toHaveText('demand');
  await expect(panel(page, 'Version 1')).toContainText('sales v2');

  await link(page, 'Datasets').click();
  await field(page, 'With tag').fill('by region');
  await expect(page).toHaveURL(/tag=by/);
  await expect(row(page, 'sales')).toContainText('v2 2 files');
});

test("a version's card stays inert, and a protected alias moves once it is approved", async ({
  page,
  team,
  platform,
}) => {
  const [project, model] = [team.name, 'Churn 100% (é)'];
  const path = `${team.home}/models/${encodeURIComponent(model)}`;
  await team.client.uploadFile(project, 'churn/MLmodel', MLMODEL);
  await team.client.uploadFile(project, 'churn/requirements.txt', 'scikit-learn==1.7.2\n');
  const version = { project, model, uri: 'files:///churn', metrics: [{ key: 'auc', value: 0.91 }] };
  for (const aliases of [['champion'], []]) await mutate(team.client, 'registerModelVersion', { ...version, aliases });
  await mutate(platform.client, 'protectModelAlias', { project, model, alias: 'champion', protected: true });

  await signIn(page, team, path);
  await expect(row(page, 'auc')).toContainText('0.91');
  await tab(page, 'Card').click();
  await button(page, 'Write a card').click();
  await field(page, 'Markdown').fill('# Who leaves\n\n<img src=x onerror=alert(1)> ![chart](http://127.0.0.1:1/a.png)');
  await confirm(page, 'Save');
  const card = panel(page, 'Card of version 2');
  await expect(card.getByRole('heading', { name: 'Who leaves' })).toBeVisible();
  await expect(card.locator('img')).toHaveCount(0);

  await button(page, 'Edit version 2').click();
  await choose(page, 'Stage', 'Staging');
  await button(page, 'Add tag').click();
  await field(page, 'Key of tag 1').fill('owner');
  await field(page, 'Value of tag 1').fill('growth');
  await confirm(page, 'Save');
  await expect(panel(page, 'Version 2')).toContainText(/Staging.*sklearn.*owner: growth/s);

  await button(page, 'Set an alias for version 2').click();
  await field(page, 'Alias').fill('champion');
  await field(page, 'Alias').press('Enter');
  await expect(panel(page, 'Waiting for approval')).toContainText('An admin of group');
  await expect(button(page, 'Approve')).toBeHidden();

  await forgetSignIn(page);
  await signIn(page, await newUser(platform, team.name, 'ADMIN'), `${path}?tab=signature`);
  await inspect(page, 'model-request', 'tenure');
  await button(page, 'Approve').click();
  await field(page, 'Comment').fill('Better on the holdout');
  await confirm(page, 'Approve');
  await expect(row(page, 'Version 2')).toContainText('@champion');
  await button(page, 'Delete version 1').click();
  await confirm(page, 'Delete');
  await expect(row(page, 'Version 1')).toBeHidden();
  await expect(page).toHaveURL(path);
  await tab(page, 'Alias history').click();
  await expect(row(page, 'Better on the holdout')).toContainText(/v1 → v2.*Approved by/);
});
