import { requestOf, tinyModels } from '../support/onnx.ts';
import { inspect } from './support/inspect.ts';
import { apply, mutate, newTeam, type Team, unique } from './support/team.ts';
import {
  button,
  choose,
  code,
  confirm,
  expect,
  field,
  link,
  panel,
  row,
  signIn,
  state,
  tab,
  test,
} from './support/test.ts';

async function withModels(team: Team) {
  for (const [path, bytes] of Object.entries(tinyModels)) await team.client.uploadFile(team.name, path, bytes);
  return team;
}

const call = (url: string, token: string) =>
  fetch(url, { method: 'POST', body: requestOf(3), headers: { authorization: `Bearer ${token}` } });

test('a shadow is judged and a canary promoted, and a client calls them', async ({ page, team }) => {
  await withModels(team);
  const spec = { modelUri: 'files:///double', strategy: 'SHADOW' };
  await mutate(team.client, 'createDeployment', { project: team.name, name: 'm', spec });
  await signIn(page, team, `${team.home}/deployments/m?tab=settings`);
  await button(page, 'New client').click();
  await field(page, 'Name').fill('shop');
  await button(page, 'Create token').click();
  const token = await code(page, 'token').innerText();
  await confirm(page, 'Done');
  const url = await page.getByText(/\/infer$/).innerText();
  await expect(state(page)).toHaveText('Ready');

  await link(page, 'Edit').click();
  await field(page, 'Model').fill('files:///square');
  await button(page, 'Save and roll out').click();
  const shadow = panel(page, 'Revision 2 is a shadow');
  await expect(async () => {
    expect((await (await call(url, token)).json()).outputs[0].data).toEqual([6]);
    await expect(shadow).toContainText(/Same answers0%.*Latest disagreements/, { timeout: 300 });
  }).toPass();
  await tab(page, 'Settings').click();
  await inspect(page, 'deployment-shadow', 'Latest disagreements');

  await button(page, 'Edit rollouts').click();
  await choose(page, 'Strategy', 'Canary');
  await field(page, 'Steps (%)').fill('20, 600');
  await button(page, 'Save').click();
  await expect(field(page, 'Steps (%)')).toHaveAccessibleDescription(/100/);
  await field(page, 'Steps (%)').fill('20, 60');
  await expect(code(page, 'command')).toContainText('configure m --strategy canary --canary-steps 20,60');
  await confirm(page, 'Save');
  await button(page, 'Go to 60%').click();
  await expect(panel(page, 'Revision 2 is a canary')).toContainText('60% step 2 of 2');
  await button(page, 'Promote').click();
  await expect(state(page)).toHaveText('Ready');

  await tab(page, 'Revisions').click();
  await button(page, 'Revision 1').click();
  await expect(row(page, 'modelUri')).toContainText(/square.*double/);
  await button(page, 'Roll back to revision 1').click();
  await confirm(page, 'Roll back');
  await expect(page.getByRole('note')).toContainText('Rolled back from revision 2 to 1');
  await tab(page, 'Settings').click();
  await button(page, 'Revoke shop').click();
  await confirm(page, 'Revoke');
  await expect.poll(async () => (await call(url, token)).status).toBe(401);
  await mutate(team.client, 'deleteDeployment', { project: team.name, name: 'm' });
});

test('a shared server hosts a model, and its restart without quota offers recreate', async ({ page, platform }) => {
  const instanceType = unique('tiny');
  const team = await withModels(await newTeam(platform, { quota: { cpu: 0.1 } }));
  await apply(
    platform.client,
    'InstanceType',
    { name: instanceType },
    { cpu: 0.1, memory: '256Mi', groups: [team.name] },
  );
  await signIn(page, team, `${team.home}/new/deployment?name=pool`);
  await page.getByText('A shared server', { exact: true }).click();
  await field(page, 'Memory budget').fill('64Mi');
  await choose(page, 'Runtime', 'onnx');
  await choose(page, 'Instance type', new RegExp(instanceType));
  await button(page, 'Deploy').click();
  await link(page, 'Host a model').click();
  await field(page, 'Name').fill('guest');
  await field(page, 'Model').fill('files:///square');
  await button(page, 'Deploy').click();
  await expect(state(page)).toHaveText('Ready');
  await link(page, 'pool').click();
  await expect(row(page, 'guest')).toContainText('Ready');

  await button(page, 'Restart').click();
  await confirm(page, 'Restart');
  await inspect(page, 'shared-server', 'Switch to recreate');
  await button(page, 'Switch to recreate').click();
  await expect(state(page)).toHaveText('Ready');
  await mutate(team.client, 'stopDeployment', { project: team.name, name: 'pool' });
});

test('an administrator adds a runtime and removes it', async ({ page, platform }) => {
  const name = unique('added');
  await signIn(page, { username: 'admin', password: platform.password }, '/admin?tab=runtimes');
  await button(page, 'New runtime').click();
  const outline = (await field(page, 'Manifest').inputValue()).replace('r-plumber', name);
  await field(page, 'Manifest').fill(outline.replace('command:', 'comand:'));
  await button(page, 'Save').click();
  await expect(page.getByRole('dialog').getByRole('alert')).toContainText(/comand.*command/s);
  await field(page, 'Manifest').fill(outline);
  await confirm(page, 'Save');
  await inspect(page, 'runtimes', name);
  await button(page, `Delete ${name}`).click();
  await confirm(page, 'Delete');
  await expect(row(page, name)).toBeHidden();
});
