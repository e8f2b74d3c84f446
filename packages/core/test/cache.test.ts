import { globSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { releaseUnused } from '../src/artifacts/quota.ts';
import { deleteRun } from '../src/runs/control.ts';
import { expr, openRuns } from './support/runs.ts';
import { manifest } from './support/world.ts';

const world = await openRuns();
const { db } = world;
let executions = 0;

async function cached(step = {}) {
  const team = await world.team();
  const files = { 'train.py': 'one', 'notes.md': 'one' };
  /** The step as it ended, and the environment that its command had. */
  async function run(changes = {}, request = {}, code = {}) {
    const spec = { source: '.', steps: { train: { run: 'python train.py', cache: true, ...step, ...changes } } };
    let env: object;
    const ended = await team.run(
      { spec, sourceTreeId: await team.source({ ...files, ...code }), ...request },
      (_, plan) => {
        env = plan.env;
        return { out: ++executions };
      },
    );
    const { train } = ended.steps;
    return {
      ...train,
      env,
      value: train.outputs[0]?.json,
      verdict: train.origin === 'CACHED' ? 'hit' : train.cacheMiss.join(),
    };
  }
  return { ...team, run, verdict: async (...args) => (await run(...args)).verdict };
}

it('serves another run of the project, and says which part of the key changed when it does not', async () => {
  const { run, verdict } = await cached({ source: ['*.py'] });
  const first = await run();
  expect(first.verdict).toBe('no earlier result');
  expect(await run({ retries: 3 }, {}, { 'notes.md': 'two' })).toMatchObject({
    verdict: 'hit',
    value: first.value,
    reusedFromId: first.id,
  });
  expect(await verdict({}, {}, { 'train.py': 'two' })).toBe('code changed');
  expect(await verdict()).toBe('hit');
  expect(await verdict({ run: 'python3 train.py', env: { A: '1' }, cacheVersion: 'v_2' })).toBe(
    'cacheVersion changed,code changed,command changed,env A changed',
  );
  expect(await verdict({}, { pipeline: 'other' })).toBe('no earlier result');
  expect(await (await cached({ source: ['*.py'] })).verdict()).toBe('no earlier result');
});

it('does not share results between steps or items that have the same code', async () => {
  const team = await world.team();
  const step = { run: 'true', cache: true };
  await team.run({ spec: { steps: { a: step, each: { ...step, forEach: [1, 2] } } } });
  const { executed, steps } = await team.run({
    spec: { steps: { a: step, b: step, each: { ...step, forEach: [2, 3, 1] } } },
  });
  expect([executed, steps.each.cacheMiss]).toEqual([['b', 'each[1]'], ['no earlier result']]);
});

it('goes by the contents of inputs, what an alias points at, and the versions of secrets', async () => {
  const { project, verdict } = await cached({
    inputs: { data: 'files:///data', base: 'models:/m@best' },
    env: { KEY: { secret: 's' } },
  });
  const model = (uri: string) => world.apply(project, manifest('Model', 'm', { uri, aliases: ['best'] }));
  const secret = (value: string) => world.apply(project, manifest('Secret', 's', { data: { value } }));
  await world.put(project, 'data', 'one');
  await model('files:///data');
  await secret('one');
  await verdict();
  await world.put(project, 'data', 'one');
  expect(await verdict()).toBe('hit');
  await world.put(project, 'data', 'two');
  expect(await verdict()).toBe('input data changed');
  await model('files:///data');
  expect(await verdict()).toBe('input base changed');
  await secret('two');
  expect(await verdict()).toBe('secret KEY changed');
});

it('is not written by a step whose secret changed before it ended', async () => {
  const team = await world.team();
  const secret = (value: string) => world.apply(team.project, manifest('Secret', 's', { data: { value } }));
  await secret('one');
  const spec = { steps: { a: { run: 'true', cache: true, env: { KEY: { secret: 's' } } } } };
  expect((await team.run({ spec }, () => secret('two').then(() => ({})))).state).toBe('SUCCEEDED');
  expect(await db.cacheEntry.count({ where: { projectId: team.projectId } })).toBe(0);
});

it('never serves an image whose tag may have been overwritten, and follows its digest', async () => {
  const { project, verdict } = await cached({ image: 'own' });
  async function twiceWith(spec: object) {
    await world.apply(null, manifest('Image', 'own', { ...spec, groups: [project] }));
    return [await verdict(), await verdict()];
  }
  expect((await twiceWith({ address: 'example.com/a:1' }))[1]).toBe(
    'the image example.com/a:1 is not pinned by its digest',
  );
  expect((await twiceWith({ requirements: ['numpy==2.*'] }))[1]).toContain('"numpy==2.*" is not pinned');
  expect((await twiceWith({ requirements: ['lib @ git+https://example.com/lib@main'] }))[1]).toContain('is not pinned');
  const pinned = (digit: string) => twiceWith({ address: `example.com/a@sha256:${digit.repeat(64)}` });
  expect(await pinned('1')).toEqual(['image changed', 'hit']);
  expect(await pinned('2')).toEqual(['image changed', 'hit']);
});

it('goes by what loose requirements were resolved to, where the compute can tell', async () => {
  const team = await world.team();
  await world.apply(null, manifest('Image', 'loose', { requirements: ['numpy'], groups: [team.project] }));
  let installed = null;
  world.means.compute = { findInstalled: async () => installed };
  onTestFinished(() => delete world.means.compute);
  async function missOf() {
    const { steps } = await team.run({ spec: { steps: { a: { run: 'true', image: 'loose', cache: true } } } }, () => {
      installed ??= ['numpy-2.0'];
    });
    return steps.a.origin === 'CACHED' ? 'hit' : steps.a.cacheMiss.join();
  }
  expect([await missOf(), await missOf()]).toEqual([expect.stringContaining('not pinned'), 'hit']);
  installed = ['numpy-2.1'];
  expect([await missOf(), await missOf()]).toEqual(['installed packages changed', 'hit']);
});

it("never gives a backfill another day's result", async () => {
  const [january, february] = [{ time: '2026-01-01' }, { time: '2026-02-01' }];
  const timeless = await cached();
  expect((await timeless.run({}, january)).env).not.toHaveProperty('SLIPWAY_TIME');
  expect(await timeless.verdict({}, february)).toBe('hit');

  const daily = await cached({ usesTime: true });
  expect((await daily.run({}, january)).env.SLIPWAY_TIME).toBe('2026-01-01T00:00:00.000Z');
  expect([await daily.verdict({}, february), await daily.verdict({}, january)]).toEqual(['time changed', 'hit']);

  const named = await cached({ env: { DAY: expr('run.time') } });
  await named.run({}, january);
  expect(await named.verdict({}, february)).toBe('env DAY changed');

  const lately = await cached();
  await lately.run({ cache: false }, january);
  expect(await lately.verdict({}, { pipeline: 'flow' })).toBe('no earlier result');
  await lately.run({ cache: false });
  expect(await lately.verdict({}, february)).toContain('another time');
});

it('is written by steps that do not read it, which replace the entry', async () => {
  const { run } = await cached();
  for (const [changes, request] of [[{ cache: false }], [{}, { force: ['train'] }], [{}, { readCache: false }]]) {
    const written = await run(changes, request);
    expect(written.origin).toBe('EXECUTED');
    expect(await run()).toMatchObject({ verdict: 'hit', value: written.value });
  }
  const { value } = await run({ cache: 'never' });
  expect((await run()).value).not.toBe(value);
});

it('misses after 28 days, and when the files are gone', async () => {
  const { projectId, run, verdict } = await cached();
  const age = (days: number) =>
    db.cacheEntry.updateMany({ where: { projectId }, data: { createdAt: new Date(Date.now() - days * 86_400_000) } });
  await run();
  await age(27.9);
  expect(await verdict()).toBe('hit');
  await age(28.1);
  expect([await verdict({ cacheTtl: '30d' }), await verdict()]).toEqual(['hit', 'the earlier result is too old']);

  const { digest } = await db.treeFile.findFirst({ where: { treeId: (await run()).outputs[0].treeId } });
  rmSync(globSync(join(world.installation.home, 'files', '**', `*${digest.slice(-40)}`))[0]);
  expect(await verdict()).toBe("the earlier result's files are gone");
});

it('loses an entry with its run, while a run that used it keeps the files', async () => {
  const { projectId, run, verdict } = await cached();
  const [first, second] = [await run(), await run()];
  await world.change((change) => deleteRun(change, first.runId));
  await releaseUnused(db, projectId);
  expect(await db.treeFile.count({ where: { treeId: second.outputs[0].treeId } })).toBe(1);
  expect(await verdict()).toBe('no earlier result');
});
