import { expect, it, onTestFinished } from 'vitest';
import { exitOf, ScriptedCompute } from '../../../packages/core/test/support/scripted-compute.ts';
import { manifest, openWorld } from '../../../packages/core/test/support/world.ts';
import { startWorker } from '../src/worker.ts';

const world = await openWorld();
const stateOf = (id: string) => async () => (await world.workload(id)).state;

async function start(compute: ScriptedCompute) {
  const context = world.installation.contextFor('worker');
  const worker = await startWorker(context, compute);
  onTestFinished(() => worker.close());
  return context;
}

async function finish(compute: ScriptedCompute, id: string) {
  await expect.poll(() => compute.starts).toContain(`${id}-1`);
  compute.end(`${id}-1`, exitOf('COMPLETED'));
  await expect.poll(stateOf(id)).toBe('SUCCEEDED');
}

it('takes jobs through a quota in turn, each started once, with two workers', async () => {
  const compute = new ScriptedCompute();
  const workers = [await start(compute), await start(compute)];
  const { name } = await world.team({ quota: { cpu: 1 } });
  const ids = [];
  for (let count = 0; count < 5; count++) ids.push((await world.submit(name)).id);
  for (const id of ids) await finish(compute, id);
  expect(compute.starts).toEqual(ids.map((id) => `${id}-1`));
  const metrics = await Promise.all(workers.map((worker) => worker.metrics.metrics()));
  expect(metrics.join()).toMatch(/slipway_reconcile_duration_seconds_count\{.*subject="workload"/);
});

it('loses nothing with the queue', async () => {
  const { name } = await world.team();
  const { id } = await world.submit(name);
  expect(await world.db.$executeRaw`DELETE FROM bullmq.job`).toBeGreaterThan(0);
  await world.db.$executeRaw`DELETE FROM bullmq.dedup`;
  const compute = new ScriptedCompute();
  await start(compute);
  await finish(compute, id);
});

it('tries a failed pass again', async () => {
  const compute = new ScriptedCompute();
  let failures = 2;
  compute.inspectTask = function (attempt) {
    if (failures-- > 0) throw new Error('The compute is away.');
    return ScriptedCompute.prototype.inspectTask.call(this, attempt);
  };
  const { metrics } = await start(compute);
  await finish(compute, (await world.submit((await world.team()).name)).id);
  expect(await metrics.metrics()).toMatch(/_count\{.*outcome="error".*\} 2/);
});

it('does not call a deployment READY whose replicas ended while no worker ran', async () => {
  const { name } = await world.team();
  await world.put(name, 'model.onnx', 'bytes');
  const [{ id }] = await world.apply(name, manifest('Deployment', 'scorer', { modelUri: 'files:///model.onnx' }));
  const state = async () => (await world.db.deployment.findUniqueOrThrow({ where: { id } })).state;

  const compute = new ScriptedCompute();
  const first = await startWorker(world.installation.contextFor('worker'), compute);
  await expect.poll(() => compute.services.size).toBe(1);
  compute.setReplica([...compute.services.keys()][0], 0, { ready: true });
  await expect.poll(state).toBe('READY');
  await first.close();

  await start(new ScriptedCompute());
  expect(await state()).toBe('STARTING');
});

it('carries on after the database restarts', async () => {
  const compute = new ScriptedCompute();
  await start(compute);
  const { name } = await world.team();
  await world.installation.stopDatabase();
  await world.installation.startDatabase();
  await finish(compute, (await world.submit(name)).id);
});
