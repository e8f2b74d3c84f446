/** Rollouts and scaling under steady requests. It also runs on Kubernetes. */
import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { graphql } from '@slipway/client';
import { afterAll, test } from 'vitest';
import { openPlatform } from '../support/platform.ts';
import { manifest, newTeam, unique } from '../support/projects.ts';

const Standing = graphql(`
  query ($project: String!, $name: String!) {
    project(name: $project) {
      deployment(name: $name) {
        state reason message readyReplicas
        servingRevision { number }
        revision { trial { agreement { compared agreed disagreements { difference } } } }
        traffic { points { requests } }
      }
    }
  }
`);

const platform = await openPlatform();
afterAll(() => platform.stop());
const [tiny, huge, absent] = ['tiny', 'huge', 'absent'].map(unique);
const input =
  manifest('InstanceType', tiny, { cpu: 0.25, memory: '256Mi', requests: { cpu: '10m', memory: '64Mi' } }) +
  manifest('InstanceType', huge, { cpu: 0.25, memory: '64Gi' }) +
  manifest('Image', absent, {
    address: '127.0.0.1:1/absent',
    requirements: ['absent @ file:///absent-1-py3-none-any.whl'],
  });
await platform.json(['apply', '-f', '-'], { input });
const team = await newTeam(platform, { quota: { memory: '16Gi' } });
const container = {
  image: 'python',
  command: ['python', '-c', readFileSync(new URL('rollouts/server.py', import.meta.url), 'utf8')],
};

/** A deployment that serves revision 1, and what its callers and its owner do. */
async function serving(name: string, base: object = {}, owner = team) {
  const apply = (spec: object, ...flags: string[]) =>
    owner.cli(['apply', '-f', '-', ...flags], {
      input: manifest('Deployment', name, { container, instanceType: tiny, ...base, ...spec }),
    });
  async function call(seconds = 0, headers = {}) {
    const response = await fetch(`${platform.serveUrl}/serve/${owner.name}/v2/models/${name}/infer`, {
      method: 'POST',
      headers: { authorization: `Bearer ${platform.token}`, 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ inputs: [{ name: 'seconds', datatype: 'FP32', shape: [1], data: [seconds] }] }),
    });
    const { error } = await response.json();
    return { status: response.status, revision: Number(response.headers.get('x-slipway-revision')), error };
  }
  const { code, stderr } = await apply({}, '--wait');
  if (code !== 0) throw new Error(stderr);
  while ((await call()).status === 503) await pause(20);
  return {
    apply,
    call,
    standing: async () => (await platform.client.request(Standing, { project: owner.name, name })).project.deployment,
    /** Calls until it is told to end, and then gives the replies that were not a success. */
    steadyLoad({ callers = 2, seconds = 0.1 } = {}) {
      const replies: Awaited<ReturnType<typeof call>>[] = [];
      let isOn = true;
      const loops = Array.from({ length: callers }, async () => {
        while (isOn) replies.push(await call(seconds).catch((error) => ({ status: 0, revision: 0, error })));
      });
      return {
        replies,
        last: () => replies.at(-1)?.revision,
        async end() {
          isOn = false;
          await Promise.all(loops);
          return replies.filter(({ status }) => status !== 200);
        },
      };
    },
  };
}

test.concurrent('a name that is no DNS label is refused, with the rule', async ({ expect }) => {
  const long = 'a'.repeat(69);
  for (const name of ['acme-labs/large-code-instruct-accelerator-model', `${long}1`]) {
    const { code, stderr } = await team.cli(['apply', '-f', '-'], {
      input: manifest('Deployment', name, { container }),
    });
    expect([code, stderr]).toEqual([expect.toSatisfy(Boolean), expect.stringContaining('up to 63 lowercase letters')]);
  }
  const twins = await Promise.all([1, 2].map((last) => serving(`${'a'.repeat(62)}${last}`)));
  for (const { call } of twins) expect((await call()).status).toBe(200);
});

test.concurrent('an update and its rollback fail no request, not even a slow one', async ({ expect }) => {
  const { apply, call, standing, steadyLoad } = await serving('updated', { endpoint: { timeout: '2m' } });
  const load = steadyLoad();
  // There is always one slow request under way at the replica that is about to leave.
  const slow = steadyLoad({ callers: 1, seconds: 6 });
  expect((await apply({ env: { ANSWER: '2' } }, '--wait')).code).toBe(0);
  await expect.poll(load.last).toBe(2);
  expect(await slow.end()).toEqual([]);
  expect(slow.replies[0].revision).toBe(1);
  await team.json(['rollout', 'undo', 'updated', '--wait']);
  await expect.poll(load.last).toBe(1);
  expect(await load.end()).toEqual([]);
  expect(await standing()).toMatchObject({ state: 'READY', servingRevision: { number: 1 } });
  expect((await call()).revision).toBe(1);
});

test.concurrent.for(['rolling', 'blueGreen'])('two replicas change by %s', async (strategy, { expect }) => {
  const { apply, steadyLoad } = await serving(strategy.toLowerCase(), { replicas: { min: 2 }, strategy });
  const load = steadyLoad();
  expect((await apply({ env: { ANSWER: '2' } }, '--wait')).code).toBe(0);
  await expect.poll(load.last).toBe(2);
  expect(await load.end()).toEqual([]);
});

test.concurrent('a canary that takes 10 s to load gets nothing until then, and keeps its users', async ({ expect }) => {
  const canary = { steps: [20], stickyHeader: 'x-user' };
  const { apply, call, standing, steadyLoad } = await serving('canary', { strategy: 'canary', canary });
  const load = steadyLoad();
  await apply({ env: { LOAD_SECONDS: '10' } });
  await expect.poll(standing, { interval: 500 }).toMatchObject({ reason: 'PAUSED', readyReplicas: 2 });
  await expect.poll(() => load.replies.some(({ revision }) => revision === 2)).toBe(true);
  const users = Array.from({ length: 200 }, (_, user) => ({ 'x-user': `user ${user}` }));
  const revisions = () => Array.fromAsync(users, async (user) => (await call(0, user)).revision);
  const first = await revisions();
  expect(await revisions()).toEqual(first);
  expect(first.filter((revision) => revision === 2).length).toSatisfy((count) => count > 15 && count < 70);
  await team.json(['rollout', 'promote', 'canary', '--wait']);
  expect(await load.end()).toEqual([]);
  await expect.poll(async () => new Set(await revisions())).toEqual(new Set([2]));
});

test.concurrent('a canary advances by itself, and one that fails rolls itself back', async ({ expect }) => {
  const canary = { steps: [30, 60], interval: '2s', maxErrorRate: 0.2, minRequests: 5 };
  const { apply, standing, steadyLoad } = await serving('judged', { strategy: 'canary', canary });
  const load = steadyLoad();
  expect((await apply({ env: { ANSWER: '2' } }, '--wait')).code).toBe(0);
  expect(await standing()).toMatchObject({ state: 'READY', servingRevision: { number: 2 } });
  const { code, stderr } = await apply({ env: { FAILS: '1' } }, '--wait');
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Rolled back from revision 3 to 2.*requests failed/)]);
  const failed = await load.end();
  expect(new Set(failed.map(({ revision, error }) => `${revision}: ${error}`))).toEqual(new Set(['3: It broke.']));
});

test.concurrent('a shadow answers nobody, and its report shows where it differs', async ({ expect }) => {
  const { apply, standing, steadyLoad } = await serving('shadowed', { strategy: 'shadow' });
  const load = steadyLoad();
  await apply({ env: { ANSWER: '7' } }, '--wait');
  const agreement = async () => (await standing()).revision.trial?.agreement;
  await expect.poll(async () => (await agreement())?.compared, { interval: 500 }).toBeGreaterThan(3);
  expect((await agreement()).agreed).toBe(0);
  expect((await agreement()).disagreements[0].difference).toMatch(/answer.*1.*7/);
  expect(await load.end()).toEqual([]);
  expect(new Set(load.replies.map(({ revision }) => revision))).toEqual(new Set([1]));
});

test.concurrent('revisions that cannot start name their causes, while the earlier one serves', async ({ expect }) => {
  const { apply, standing, steadyLoad } = await serving('unlucky');
  const load = steadyLoad({ callers: 1 });
  const failure = async (spec: object) => {
    const { code, stderr } = await apply(spec, '--wait');
    expect(code).not.toBe(0);
    return stderr;
  };
  expect(await failure({ container: { ...container, image: absent }, readyTimeout: '20s' })).toContain('absent');
  expect(await failure({ instanceType: huge })).toMatch(/64Gi.*16Gi/);
  expect(await failure({ env: { NEVER_READY: '1' }, readyTimeout: '5s' })).toContain('not ready within 5s');
  expect(await standing()).toMatchObject({ state: 'FAILED', message: expect.stringContaining('1 keeps serving') });
  await team.json(['rollout', 'undo', 'unlucky', '--wait']);
  expect((await standing()).state).toBe('READY');
  expect(await load.end()).toEqual([]);
});

test.concurrent('without quota an update waits, and with recreate requests wait', async ({ expect }) => {
  const poor = await newTeam(platform, { quota: { cpu: 0.25 } });
  const { apply, standing, steadyLoad } = await serving('cramped', {}, poor);
  const load = steadyLoad();
  await apply({ env: { ANSWER: '2' } });
  await expect
    .poll(standing)
    .toMatchObject({ reason: 'QUOTA', message: expect.stringContaining('strategy: recreate') });
  expect((await apply({ env: { ANSWER: '2' }, strategy: 'recreate' }, '--wait')).code).toBe(0);
  await expect.poll(load.last).toBe(2);
  expect(await load.end()).toEqual([]);
});

test.concurrent('it scales to zero, holds the first request, and grows with the load', async ({ expect }) => {
  const replicas = { min: 0, max: 2, concurrency: 2, scaleDownAfter: '2s' };
  const { call, standing, steadyLoad } = await serving('elastic', { replicas });
  const poll = () => expect.poll(standing, { interval: 500 });
  await poll().toMatchObject({ state: 'IDLE', readyReplicas: 0 });
  expect(await call()).toMatchObject({ status: 200, revision: 1 });
  const light = steadyLoad({ callers: 1, seconds: 0.5 });
  const heavy = steadyLoad({ callers: 5, seconds: 0.5 });
  await poll().toMatchObject({ readyReplicas: 2 });
  expect(await heavy.end()).toEqual([]);
  await poll().toMatchObject({ readyReplicas: 1 });
  expect(await light.end()).toEqual([]);
  const plotted = async () => (await standing()).traffic.points.reduce((sum, { requests }) => sum + requests, 0);
  await expect.poll(plotted).toBeGreaterThanOrEqual(light.replies.length + heavy.replies.length + 1);
});
