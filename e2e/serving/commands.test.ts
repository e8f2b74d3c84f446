/** Operating deployments as a member does: with the CLI, and with the Python client. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findPython } from '@slipway/compute/python';
import { afterAll, beforeAll, test } from 'vitest';
import { repository } from '../support/cli.ts';
import { requestOf, tinyModels } from '../support/onnx.ts';
import { openPlatform, type Platform } from '../support/platform.ts';
import { folderWith, manifest, newTeam, type Team, unique } from '../support/projects.ts';

let platform: Platform;
let tiny: string;

beforeAll(async () => {
  platform = await openPlatform();
  tiny = unique('tiny');
  await platform.json(['apply', '-f', '-'], { input: manifest('InstanceType', tiny, { cpu: 0.1, memory: '256Mi' }) });
});
afterAll(() => platform?.stop());

async function teamWithModels(groupSpec?: object) {
  const team = await newTeam(platform, groupSpec);
  await team.json(['files', 'put', folderWith(tinyModels), 'models']);
  return team;
}

const words = (line: string) => line.split(' ');
const deploy = (team: Team, name: string, model: string, flags = '') =>
  team.json(
    words(`deploy ${name} --model-uri files:///models/${model} --instance-type ${tiny} --wait ${flags}`.trim()),
  );
const printed = async (team: Team, line: string) => (await team.cli(words(line))).stdout;

async function refusal(team: Team, line: string) {
  const { code, stderr } = await team.cli(words(line));
  return code === 1 ? stderr : `It ended with ${code}.`;
}

async function answer(team: Team, name: string, flags = '') {
  return (await team.json(words(`predict ${name} - ${flags}`.trim()), { input: requestOf(3) })).outputs[0].data[0];
}

const call = (url: string, token?: string, x = 3) =>
  fetch(`${url}/infer`, {
    method: 'POST',
    body: requestOf(x),
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });

test.concurrent('a canary waits, is promoted, compared and undone, and one that fails makes --wait fail', async ({
  expect,
}) => {
  const team = await teamWithModels();
  const { url } = await deploy(team, 'm', 'double', '--access public');
  expect(await deploy(team, 'm', 'square', '--canary-steps 0,50')).toMatchObject({
    state: 'UPDATING',
    reason: 'PAUSED',
  });
  expect([await answer(team, 'm'), await answer(team, 'm', '--revision 2')]).toEqual([6, 9]);
  expect(await printed(team, 'rollout promote m')).toContain('takes 50% of the requests (step 2 of 2)');
  expect(await printed(team, 'rollout status m')).toMatch(/^1 +50% .*^2 +50% .*^step 2 .*slipway rollout promote m/ms);
  expect(await team.json(words('rollout promote m --wait'))).toMatchObject({ state: 'READY', servingRevision: 2 });
  expect(await printed(team, 'rollout diff m')).toMatch(
    /^modelUri +files:\/\/\/models\/double +files:\/\/\/models\/square$/m,
  );

  expect(await team.json(words('rollout undo m --wait'))).toMatchObject({ state: 'READY', revision: 1 });
  expect(await printed(team, 'rollout history m')).toMatch(/^2 +- +yes .*^1 +100% +yes /ms);
  // Having been rolled back is no failure of a later command.
  await team.json(
    words('deploy m --max-latency-ms 0.0001 --min-requests 1 --canary-steps 50 --canary-interval 1h --wait'),
  );

  const failing = team.start(words('deploy m --model-uri files:///models/square --wait'));
  await expect.poll(async () => (await (await call(url)).text()) && failing.child.exitCode).toBe(1);
  expect((await failing.ended).stderr).toMatch(/ROLLED_BACK.*from revision 3 to 1/);
  expect(await printed(team, 'rollout events m')).toMatch(/ROLLED_BACK +1 +- +Rolled back from revision 3/);
  expect(await printed(team, 'logs m --revision 2')).not.toBe('');
  expect(await printed(team, 'traffic m')).toMatch(/^1 +[1-9]\d* +0 +0 +[\d.]+ms/m);
});

test.concurrent('clients and limits change at once, and a rollout without quota offers recreate', async ({
  expect,
}) => {
  const team = await teamWithModels({ quota: { cpu: 0.1 } });
  const { url } = await deploy(team, 'm', 'double');
  const statusFor = async (token?: string) => (await call(url, token)).status;
  const token = (await printed(team, 'client create m shop')).trim();
  await expect.poll(() => statusFor(token)).toBe(200);
  expect(await printed(team, 'client list m')).toMatch(new RegExp(`^shop +${token.slice(-4)} +never`, 'm'));
  await team.json(words('client revoke m shop'));
  await expect.poll(() => statusFor(token)).toBe(401);

  await team.json(words('configure m --access public --rate-limit 0.01 --rate-burst 1'));
  await expect.poll(statusFor).toBe(429);
  const { manifest: widened } = await team.json(words('configure m --rate-burst 2'));
  expect(widened.spec.endpoint.rateLimit).toEqual({ perSecond: 0.01, burst: 2 });
  expect(await team.json(words('configure m --unset rate-limit'))).toMatchObject({ revision: 1, access: 'PUBLIC' });
  await expect.poll(statusFor).toBe(200);
  expect(await refusal(team, 'configure m --max-queue 0')).toContain('--max-queue: ');

  const restarting = team.start(words('restart m --wait'));
  await expect.poll(() => restarting.seen.stderr).toMatch(/slipway configure m .*--strategy recreate/);
  await team.json(words('configure m --strategy recreate'));
  expect(await restarting.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('READY (revision 2)') });
});

test.concurrent('a shared server lists its models, whose logs are its own', async ({ expect }) => {
  const team = await teamWithModels();
  await team.json(words(`deploy pool --shared 64Mi --runtime onnx --instance-type ${tiny} --wait`));
  await team.json(words('deploy m --model-uri files:///models/square --server pool --wait'));
  expect(await answer(team, 'm')).toBe(9);
  expect(await team.json(words('get hosted-models --server pool'))).toMatchObject([{ name: 'm', state: 'READY' }]);
  expect(await refusal(team, 'logs m')).toContain('deployment/pool');
  expect(await refusal(team, 'get hosted-models --server m')).toContain('not a shared server');
});

test.concurrent('the Python client does the same', async ({ expect }) => {
  const team = await teamWithModels();
  const { token } = await team.json(words('token create python'));
  const login = {
    SLIPWAY_URL: platform.url,
    SLIPWAY_TOKEN: token,
    SLIPWAY_PROJECT: team.name,
    SLIPWAY_HOME: folderWith(),
  };
  const env = { ...process.env, ...login, PYTHONPATH: join(repository, 'packages', 'python', 'src') };
  const script = join(import.meta.dirname, 'commands', 'use_deployments.py');
  expect((await promisify(execFile)(await findPython(), [script, tiny], { env })).stdout).toBe('passed\n');
});
