import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { inspect } from './support/inspect.ts';
import { COLD, type Team } from './support/team.ts';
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
  row,
  signIn,
  state,
  tab,
  test,
  title,
} from './support/test.ts';
import { newExperiment } from './support/tracking.ts';

const EXPERIMENT = '/Users/a b/../<b>100%</b> & more';
const FORMULA = '=1+1 <img src=x>';
const ACCURACY = 'val/Top 1';

const falling = (steps: number, rate: number) =>
  Array.from({ length: steps }, (_, step) => 0.05 + 2 * Math.exp(-rate * step) * (1 + Math.sin(step * step) / 5));

async function sweep(team: Team) {
  const { id, startRun } = await newExperiment(team, EXPERIMENT);
  async function train(
    name: string,
    rate: string,
    optimizer: string,
    accuracy: number | string,
    loss: (number | string)[],
  ) {
    const run = await startRun(name, { rate, optimizer, seed: '7' });
    await run.log('loss', loss);
    await run.log(ACCURACY, [accuracy]);
    return run;
  }
  const slow = await train('slow', '0.0001', 'sgd', 0.71, falling(800, 0.002));
  const best = await train('best', '0.01', 'adam', 0.94, [...falling(400, 0.012), 0]);
  const blown = await train(FORMULA, '1', 'sgd', 'NaN', [...falling(100, -0.003), 'Infinity', 'NaN']);
  const live = await train('live', '0.001', 'adam', 0.85, falling(300, 0.006));
  await Promise.all([slow.end(), best.end(), blown.end('FAILED')]);
  return { id, startRun, slow, best, blown, live };
}

const names = (page: Page, table = 'runs') => page.getByRole('table', { name: table, exact: true }).getByRole('link');

async function download(page: Page, name: string) {
  const [file] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  return readFileSync(await file.path(), 'utf8').split('\r\n');
}

test('runs are sorted, filtered, compared and plotted while they train', async ({ page, team }) => {
  await signIn(page, team, `${team.home}/experiments`);
  await expect(code(page, 'variables')).toContainText(`/mlflow/${team.name}`);
  await inspect(page, 'experiments-empty', 'No experiments yet');
  const { id, startRun, best, blown, live } = await sweep(team);

  await test.step('the table', async () => {
    await link(page, EXPERIMENT).click();
    await expect(title(page)).toHaveText(EXPERIMENT);
    await button(page, 'loss').click();
    await expect(page.locator('[aria-sort=descending]')).toContainText('loss');
    await button(page, 'loss').click();
    await expect(names(page)).toHaveText(['best', 'live', 'slow', FORMULA]);
    await button(page, ACCURACY).click();
    await field(page, 'Filter').fill('metrics.loss <');
    await field(page, 'Filter').press('Enter');
    await expect(page.getByText('expected a number or text in quotes at the end')).toBeVisible();
    await field(page, 'Filter').fill("params.optimizer = 'adam'");
    await field(page, 'Filter').press('Enter');
    await button(page, 'Columns').click();
    await page.getByRole('checkbox', { name: 'seed' }).click();
    await page.reload();
    await expect(names(page)).toHaveText(['best', 'live']);
    await expect(button(page, 'seed')).toBeHidden();
    await live.log(ACCURACY, [0.95]);
    await expect(names(page)).toHaveText(['live', 'best']);
    await field(page, 'Filter').clear();
    await button(page, 'Select all 4').click();
    await inspect(page, 'experiment', '4 selected');
  });

  await test.step('side by side', async () => {
    await link(page, 'Compare').click();
    await expect(row(page, 'seed')).toBeVisible();
    await page.getByRole('switch', { name: 'Differences only' }).click();
    await expect(row(page, 'seed')).toBeHidden();
    await expect(row(page, ACCURACY).getByRole('cell')).toHaveText(['0.95', '0.94', '0.71', 'NaN']);
    await inspect(page, 'comparison', 'optimizer');
  });

  await test.step('curves', async () => {
    await tab(page, 'Curves').click();
    const loss = panel(page, 'loss');
    await expect(loss.locator('[data-line]')).toHaveCount(4);
    await expect(loss).toContainText(`NaN and infinite values are left out: ${FORMULA}.`);
    await expect(loss).toContainText(/Downsampled.*: slow\./);
    const raw = await loss.locator('[data-line=slow]').getAttribute('d');
    await page.getByRole('slider', { name: 'Smoothing' }).press('End');
    await expect(loss.locator('[data-line=slow]')).not.toHaveAttribute('d', raw ?? '');
    await page.getByRole('slider', { name: 'Smoothing' }).press('Home');
    await page.getByRole('switch', { name: 'Log scale' }).click();
    await expect(loss).toContainText('A log scale leaves out zero and negative values: best.');
    await live.log('loss', [0.125], 900);
    await expect(async () => {
      await loss.getByRole('application').press('End');
      await expect(loss).toContainText('Step 900live0.125', { timeout: 500 });
    }).toPass();
    await inspect(page, 'curves', 'Step 900');
    await loss.getByRole('application').press('+');
    await expect(page).toHaveURL(/zoom=450/);
    await page.getByText('Time', { exact: true }).click();
    await expect(loss).toContainText('Minutes');
    await button(page, 'slow').click();
    await expect(loss.locator('[data-line]')).toHaveCount(3);
    const lines = await download(page, 'Download loss as CSV');
    expect(lines.filter((line) => line.startsWith(`${blown.id},'${FORMULA},loss,`))).toHaveLength(102);
  });

  await test.step('parallel coordinates and the scatter plot', async () => {
    await tab(page, 'Parallel').click();
    await expect(names(page, 'Runs in the ranges')).toHaveCount(4);
    await page.locator('[data-track=optimizer]').dragTo(page.locator('[data-track=optimizer]'), {
      sourcePosition: { x: 14, y: 170 },
      targetPosition: { x: 14, y: 290 },
    });
    await expect(names(page, 'Runs in the ranges')).toHaveText(['live', 'best']);
    await inspect(page, 'parallel-coordinates', '2 of 4 runs');
    await page.getByRole('slider', { name: 'Lowest loss' }).press('ArrowUp');
    await expect(names(page, 'Runs in the ranges')).toHaveText(['live']);
    await tab(page, 'Scatter').click();
    await choose(page, 'X', 'rate');
    await choose(page, 'Y', ACCURACY);
    await inspect(page, 'scatter-plot', `NaN or infinite: ${FORMULA}.`);
    await link(page, `best, rate: 0.01, ${ACCURACY}: 0.94`).click();
  });

  await test.step('a run', async () => {
    await expect(title(page)).toHaveText('best');
    await button(page, 'Edit').click();
    await field(page, 'Note').fill('**Keep** <script>alert(1)</script>');
    await confirm(page, 'Save');
    await expect(panel(page, 'Note')).toContainText('Keep <script>alert(1)</script>');
    await startRun('fold-1', {}, { 'mlflow.parentRunId': best.id });
    await tab(page, 'Nested runs').click();
    await expect(names(page, 'Nested runs')).toHaveText(['fold-1']);
    await best.upload('export/labels.csv', 'id,label\n1,seven\n');
    await tab(page, 'Artifacts').click();
    await button(page, 'export/labels.csv').click();
    await expect(page.getByRole('dialog').getByRole('cell', { name: 'seven' })).toBeVisible();
    await page.keyboard.press('Escape');
    await button(page, 'Register as model').click();
    await expect(field(page, 'Folder or file')).toHaveValue('export');
    await field(page, 'Model name').fill('exported');
    await confirm(page, 'Register');
    await expect(title(page)).toHaveText('exported');
  });

  await test.step("the links that MLflow's client prints", async () => {
    await page.goto(`/mlflow/${team.name}/#/experiments/${id}/runs/${blown.id}`);
    await expect(title(page)).toHaveText(FORMULA);
    await page.goto(`/mlflow/${team.name}/#/experiments/${id}`);
    await expect(title(page)).toHaveText(EXPERIMENT);
  });

  await test.step('deleting and restoring', async () => {
    await field(page, 'Select slow').click();
    await button(page, 'Delete 1 run').click();
    await confirm(page, 'Delete');
    await expect(names(page)).toHaveCount(4);
    await choose(page, 'State', 'Deleted');
    await expect(names(page)).toHaveText(['slow']);
    await field(page, 'Select slow').click();
    await expect(button(page, 'Restore')).toBeEnabled();
    await button(page, 'Restore').click();
    await button(page, 'Show all').click();
    await expect(names(page)).toHaveCount(5);

    await button(page, 'Delete').click();
    await confirm(page, 'Delete');
    await page.getByRole('navigation', { name: 'Breadcrumbs' }).getByRole('link').click();
    await link(page, 'See those that were deleted.').click();
    await link(page, EXPERIMENT).click();
    await button(page, 'Restore').click();
    await expect(names(page)).toHaveCount(5);
  });
});

const SCRIPT = `
import mlflow
from sklearn.datasets import load_iris
from sklearn.linear_model import LogisticRegression

mlflow.set_experiment("iris")
mlflow.autolog()
with mlflow.start_run(run_name="baseline"):
    LogisticRegression(max_iter=300).fit(*load_iris(return_X_y=True))
`;

test("the model that a job's autolog saved is registered and deployed from its run", async ({ page, team }) => {
  test.setTimeout(2 * COLD.timeout);
  const source = folderWith('iris', { 'train.py': SCRIPT });
  await Promise.all([
    team.json(['job', 'run', '--name', 'train-iris', '--source', source, '--wait', '--', 'python', 'train.py']),
    signIn(page, team, team.home),
  ]);
  await panel(page, 'Recent experiment runs').getByRole('link', { name: 'baseline' }).click();
  await expect(state(page)).toHaveText('Finished');
  await expect(panel(page, 'Parameters')).toContainText('max_iter300');
  await expect(panel(page, 'Metrics')).toContainText(/training_accuracy_score0\.9/);
  await expect(panel(page, 'Details').getByRole('link')).toHaveText('train-iris');
  await inspect(page, 'experiment-run', 'Logged models');

  await button(page, 'Deploy').click();
  await confirm(page, 'Register and continue');
  await expect(field(page, 'Model')).toHaveValue('models:/iris/1');
  await button(page, 'Deploy').click();
  await expect(state(page)).toHaveText('Ready', COLD);
  const virginica = { name: 'input', shape: [1, 4], datatype: 'FP64', data: [7.7, 3, 6.1, 2.3] };
  await field(page, 'Request').fill(JSON.stringify({ inputs: [virginica] }));
  await button(page, 'Send').click();
  await expect(panel(page, 'Reply').getByRole('status')).toHaveText('2');
  await button(page, 'Stop').click();
  await confirm(page, 'Stop');
});
