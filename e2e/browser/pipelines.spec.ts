import type { Page } from '@playwright/test';
import { inspect } from './support/inspect.ts';
import { apply, COLD, mutate, newTeam, newUser, type Team } from './support/team.ts';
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
  signIn,
  state,
  tab,
  test,
} from './support/test.ts';

test.describe.configure(COLD);

const graph = (page: Page) => page.getByRole('group', { name: 'Graph' });
const node = (page: Page, name: string) => graph(page).getByRole('button', { name: new RegExp(`^${name} `) });
const preview = (page: Page) => page.getByRole('status', { name: 'Preview' });
const start = async ({ client, name: project }: Team, input: object): Promise<string> =>
  (await mutate(client, 'startRun', { project, ...input }, 'run { id }')).run.id;

async function option(page: Page, step: string, name: string) {
  await node(page, step).click();
  await panel(page, step).getByRole('button', { name: 'Step options' }).click();
  await page.getByRole('menuitem', { name }).click();
}

const expression = (text: string) => `\${{ ${text} }}`;
const retrain = (retries: number) => ({
  source: '.',
  params: {
    rates: { type: 'list', default: [1, 2] },
    region: { type: 'string', choices: ['north', 'south'], description: 'Whose data to use' },
  },
  steps: {
    prepare: { run: 'cp data/* "$SLIPWAY_OUTPUTS"', source: ['data/'], cache: true },
    fit: {
      forEach: expression('params.rates'),
      run: 'sh fit.sh',
      env: { RATE: expression('item') },
      inputs: { table: 'prepare.table.csv' },
      retries,
    },
    review: { needs: ['fit'], approval: { message: `Ship to ${expression('params.region')}?` } },
    register: { needs: ['review'], registerModel: { model: 'scorer', from: 'prepare.table.csv' } },
  },
});

const data = {
  'data/table.csv': Buffer.from('\ufeffScores;\r\ncity;score\r\nKöln;0,5\r\n<b>Bonn</b>;0,7\r\n', 'utf16le'),
  'data/report.md':
    '# Findings\n<img src=x onerror=alert(1)> ![plot](/icon.svg) [go](javascript:alert(2))\n\n- [x] done',
  'data/plot.svg':
    '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20" onload="alert(3)">' +
    '<rect width="40" height="20"/></svg>',
};

async function applyRetrain(team: Team, revision: number, check: string) {
  const manifest = {
    apiVersion: 'slipway/v1',
    kind: 'Pipeline',
    metadata: { name: 'retrain' },
    spec: retrain(revision - 1),
  };
  const fit = `echo "fitting at $RATE"\n${check}\necho "{\\"loss\\":$RATE.0}" > "$SLIPWAY_OUTPUTS/score.json"\n`;
  const folder = folderWith(`revision-${revision}`, {
    ...data,
    'fit.sh': fit,
    'pipeline.yaml': JSON.stringify(manifest),
  });
  await team.json(['apply', '-f', `${folder}/pipeline.yaml`]);
}

test('a run is started from its form, fails, is looked into, fixed, resumed and approved', async ({ page, team }) => {
  await signIn(page, team, `${team.home}/pipelines`);
  await expect(page.getByText('No pipelines yet')).toBeVisible();
  await applyRetrain(team, 1, 'test "$RATE" != 3 || exit 4');
  await link(page, 'Run retrain').click();
  await button(page, 'Start run').click();
  await expect(field(page, 'region')).toHaveAccessibleDescription(/is required/);
  await choose(page, 'region', 'south');
  await field(page, 'rates').fill('1, 3');
  await expect(field(page, 'rates')).toHaveAccessibleDescription(/Must be a list/);
  await field(page, 'rates').fill('[1, 3]');
  await field(page, 'Logical time').fill('2026-01-31');
  await field(page, 'Search steps').press('Enter');
  await expect(preview(page)).toHaveText('4 of 4 will execute');
  await button(page, 'Start run').click();

  await expect(state(page)).toHaveText('Failed', COLD);
  const first = page.url().split('/').at(-1);
  await expect(panel(page, 'Run')).toContainText('2026-01-31T00:00:00Z');
  await expect(node(page, 'review')).toContainText('Skipped');
  await page.getByRole('switch', { name: 'Failed only' }).click();
  await expect(page.getByText('1 item', { exact: true })).toBeVisible();
  await button(page, 'fit[1]').click();
  await page.reload();
  await expect(node(page, 'fit')).toHaveAttribute('aria-current', 'true');
  await expect(panel(page, 'fit[1]').getByRole('alert')).toContainText('The command failed');
  await inspect(page, 'run', 'fitting at 3');

  await node(page, 'prepare').click();
  await expect(panel(page, 'prepare')).toContainText('no earlier result');
  await tab(page, 'Outputs').click();
  const pixel = (canvas: HTMLCanvasElement) => [...canvas.getContext('2d').getImageData(5, 5, 1, 1).data];
  await expect.poll(() => page.getByRole('img', { name: 'plot.svg' }).evaluate(pixel)).toEqual([0, 0, 0, 255]);
  await button(page, 'report.md').click();
  await expect(page.getByRole('heading', { name: 'Findings' })).toBeVisible();
  await expect(page.getByRole('article')).toContainText('<img src=x onerror=alert(1)> [Picture: plot] go');
  await expect(page.getByRole('article').locator('img, a')).toHaveCount(0);
  await button(page, 'table.csv').click();
  await expect(panel(page, 'Table').getByRole('cell')).toHaveText(['Köln', '0,5', '<b>Bonn</b>', '0,7']);
  await page.getByText('Timeline', { exact: true }).click();
  await expect(panel(page, 'Timeline').getByRole('button').first()).toHaveText(
    /Waiting [\d.]+s Starting .*s Running [\d.]+s/,
  );
  await inspect(page, 'run-timeline', 'Scores');

  await applyRetrain(team, 2, 'true');
  await page.getByText('Graph', { exact: true }).click();
  await option(page, 'fit', 'Resume from here');
  await expect(preview(page)).toHaveText('3 of 4 will execute · 1 reused');
  await choose(page, 'Option for prepare', 'Pin');
  await expect(field(page, 'Run that prepare is pinned to')).toHaveValue(first);
  await expect(node(page, 'prepare')).toContainText('Pinned');
  await inspect(page, 'resume', '1 pinned');
  const planned = JSON.parse(
    await paste((await code(page, 'command').innerText()).replace('--wait', '--dry-run -o json'), team.env),
  );
  expect(JSON.stringify(planned).match(/PINNED|EXECUTE/g)).toEqual(['PINNED', 'EXECUTE', 'EXECUTE', 'EXECUTE']);
  await button(page, 'Resume').click();

  await expect(panel(page, 'review')).toContainText('Ship to south?');
  await field(page, 'Comment').fill('Looks good');
  await button(page, 'Approve').click();
  await expect(state(page)).toHaveText('Succeeded');
  await expect(panel(page, 'review')).toContainText(`Approved by ${team.username}: Looks good`);
  await expect(node(page, 'prepare')).toContainText('Pinned');
  await expect(link(page, first)).toBeVisible();
  await node(page, 'fit').click();
  await tab(page, 'Outputs').click();
  await expect(code(page, 'value')).toHaveText(/"loss": 1\.0.*"loss": 3\.0/s);

  await link(page, 'Run again').click();
  await expect(field(page, 'rates')).toHaveValue('[1,3]');
  await expect(field(page, 'Logical time')).toHaveValue('2026-01-31T00:00:00Z');
  await expect(node(page, 'prepare')).toContainText('Cached');
  await page.getByLabel('Use the cache').uncheck();
  await choose(page, 'Option for review', 'Skip');
  await expect(preview(page)).toHaveText('3 of 4 will execute · 1 skipped');

  await page.goto(`${team.home}/models/scorer`);
  await link(page, 'retrain/prepare').first().click();
  await expect(panel(page, 'Run')).toContainText(first);
  await link(page, 'retrain').click();
  await expect(page.getByText('2 runs', { exact: true })).toBeVisible();
  await tab(page, 'Revisions').click();
  await expect(code(page, 'changes to the spec')).toContainText(/- +retries: 0.*\+ +retries: 1/);
  await inspect(page, 'pipeline', 'fit.sh');
  await button(page, 'fit.sh').click();
  await expect(code(page, 'changes to the file')).toContainText('+ true');
});

test('a called run links to its caller, a waiting step is in the queue, and a viewer can only look', async ({
  page,
  platform,
}) => {
  const team = await newTeam(platform, { quota: { cpu: 1 } });
  const metadata = (name: string) => ({ name, project: team.name });
  await apply(team.client, 'Pipeline', metadata('inner'), { steps: { hold: { run: 'sleep 600' } } });
  await apply(team.client, 'Pipeline', metadata('outer'), {
    steps: { ask: { approval: {} }, call: { pipeline: 'inner' } },
  });
  const run = `${team.home}/runs/${await start(team, { pipeline: 'outer' })}`;

  await signIn(page, await newUser(platform, team.name, 'VIEWER'), run);
  await expect(panel(page, 'ask')).toContainText(`A member of group "${team.name}" decides.`);
  const actions = page.getByRole('main').getByText(/^(Approve|Reject|Cancel|Run again|Step options|Delete)$/);
  await expect(actions).toHaveCount(0);
  await link(page, 'Runs').first().click();
  await inspect(page, 'runs', 'Called');

  await signIn(page, team, `/admin/groups/${team.name}?tab=queue`);
  await link(page, 'inner/hold').click();
  await expect(panel(page, 'hold')).toBeVisible();
  await link(page, 'outer/call').click();
  await expect(panel(page, 'call').getByRole('link', { name: 'inner' })).toBeVisible();
  await node(page, 'ask').click();
  await button(page, 'Reject').click();
  await confirm(page, 'Reject');
  await expect(node(page, 'ask')).toContainText('Failed');
  await button(page, 'Cancel').click();
  await confirm(page, 'Cancel run');
  await expect(node(page, 'call')).toContainText('Cancelled');
  await button(page, 'Delete').click();
  await confirm(page, 'Delete');
  await expect(page.getByText('No runs yet')).toBeVisible();
  await page.goto(`${team.home}/pipelines/outer`);
  await button(page, 'Delete').click();
  await confirm(page, 'Delete');
  await inspect(page, 'pipelines', '1 pipeline');
});

test('a graph of 1,000 steps draws those in view, and is crossed by keyboard', async ({ page, team }) => {
  const steps = Array.from({ length: 1000 }, (_, index) => [
    `s${index}`,
    { approval: {}, needs: index === 0 ? [] : [`s${Math.max(index - 9, 0)}`] },
  ]);
  const run = await start(team, { pipeline: 'large', spec: { steps: Object.fromEntries(steps) } });
  await signIn(page, team, `${team.home}/runs/${run}`);
  await node(page, 's0').focus();
  expect(await graph(page).getByRole('button').count()).toBeLessThan(100);
  for (const key of ['End', 'ArrowDown', 'ArrowLeft', 'Enter']) await page.keyboard.press(key);
  await expect(node(page, 's983')).toBeFocused();
  await expect(node(page, 's983')).toBeInViewport();
  await expect(page).toHaveURL(/step=s983$/);

  await field(page, 'Find a step').fill('s500');
  await page.getByRole('option', { name: 's500' }).click();
  await expect(node(page, 's500')).toBeInViewport();
  await expect(node(page, 's501')).toBeVisible();
  await node(page, 's500').dblclick();
  await expect(node(page, 's501')).toBeHidden();
  await expect(node(page, 's509')).toBeInViewport();
});
