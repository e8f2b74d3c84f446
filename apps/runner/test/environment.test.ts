/** The runner as it is in a pod, with a folder of wheels for its index. */
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ensureUv } from '@slipway/compute/python';
import { cacheFolder as tools } from '@slipway/compute/test/support/local';
import { serveWheels, writeWheel } from '@slipway/compute/test/support/wheels';
import { buildVariables } from '@slipway/compute/variables';
import { environmentReportSchema } from '@slipway/specs';
import { afterAll, expect, test } from 'vitest';
import { useRunner } from './harness.ts';

const { home, gateway, start } = await useRunner();
const wheels = join(home, 'wheels');
mkdirSync(wheels);
for (const [name, version] of [
  ['server', '1.0'],
  ['server', '2.0'],
  ['learner', '1.0'],
  ['learner', '2.0'],
])
  writeWheel(wheels, name, version);
const index = await serveWheels([wheels]);
afterAll(index.close);
const uv = await ensureUv({ cacheFolder: tools, env: buildVariables(), log: () => {}, signal: undefined });
// An image has it on its PATH by this name.
const bin = join(home, 'bin');
mkdirSync(bin);
symlinkSync(uv, join(bin, 'uv'));
const follows = { needs: ['server>=2'], given: null, ignores: ['tracker'], substitutes: {}, preinstalled: true };

async function inPod(requirements: string, plan = {}, settings = {}) {
  const cacheFolder = join(home, 'cache');
  rmSync(cacheFolder, { recursive: true, force: true });
  const { attempt, exit } = start(
    {
      command: ['python3', '-c', 'import learner, server; print(learner.VERSION, server.VERSION)'],
      model: [gateway.file('requirements.txt', requirements)],
      environment: { python: null, requirements: ['learner==2.0', 'server==2.0'], follows },
      ...plan,
    },
    { statusFile: undefined, cacheFolder, pythonIndex: index.url, ...settings },
    { PATH: `${bin}:${process.env.PATH}`, UV_CACHE_DIR: join(cacheFolder, 'uv'), UV_HTTP_RETRIES: '0' },
  );
  const sent = { report: undefined, archives: [] };
  attempt.intercept = (call, response, body) => {
    if (call !== 'PUT environment') return false;
    const name = /archives\/(.+)/.exec(response.req.url)?.[1];
    if (name) sent.archives.push(gateway.file(name, body));
    else sent.report = environmentReportSchema.parse(JSON.parse(body.toString()));
    return Boolean(response.end());
  };
  return { exit: await exit, output: attempt.log(), ...sent };
}

test('a later pod gets the environment of the first without asking the index, or builds anew if that is damaged', async () => {
  const requirements = 'tracker==9\nlearner==1.0\nserver==1.0\n';
  const first = await inPod(requirements);
  expect(first.output, first.exit.message).toEqual(['1.0 2.0']);
  expect(first.report).toMatchObject({
    packages: ['learner==1.0', 'server==2.0'],
    mismatches: [
      { name: 'server', wanted: '==1.0', installed: '2.0', reason: expect.stringMatching(/^Because.*server>=2/) },
    ],
  });

  index.requests.length = 0;
  const second = await inPod(requirements, { environmentArchives: first.archives });
  expect(second).toMatchObject({ output: first.output, report: first.report, archives: [] });
  expect(index.requests).toEqual([]);

  const damaged = [gateway.file(first.archives[0].path, 'not an archive')];
  expect((await inPod(requirements, { environmentArchives: damaged })).output).toEqual(first.output);
});

test('nothing is installed in an image that has what is asked for, or that is used as it is', async () => {
  index.requests.length = 0;
  const plan = { command: ['true'] };
  expect(await inPod('learner>1', plan)).toMatchObject({ exit: { reason: 'COMPLETED' }, archives: [] });
  expect((await inPod('learner==1.0', plan, { cacheFolder: undefined })).report.mismatches).toMatchObject([
    { name: 'learner', installed: null, reason: "The runtime's image is used as it is." },
  ]);
  expect(index.requests).toEqual([]);
});

test('an index that cannot be reached is a failure, and never a reason to serve with other versions', async () => {
  const broken = await serveWheels([wheels]);
  broken.close();
  const { exit } = await inPod('learner==1.0', {}, { pythonIndex: broken.url });
  expect(exit).toMatchObject({ reason: 'ENVIRONMENT_BUILD', message: expect.stringContaining(broken.url) });
});

test('a server whose files never arrive fails at its deadline', async () => {
  const readiness = { path: '/', timeoutSeconds: 0.2 };
  const { attempt, exit } = start({ type: 'service', model: [gateway.file('weights', 'never sent')], readiness });
  attempt.intercept = (call) => call === 'GET blobs';
  expect(await exit).toMatchObject({ reason: 'READY_TIMEOUT', message: expect.stringContaining('not in place') });
});
