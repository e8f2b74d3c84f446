import { describe, expect, it } from 'vitest';
import { admitWaiting } from '../src/admission/admit.ts';
import { findQueuePlaces, reservedBy } from '../src/admission/queue.ts';
import { cancelJob } from '../src/jobs/jobs.ts';
import { reconcileWorkload } from '../src/workloads/reconcile.ts';
import { exitOf, ScriptedCompute } from './support/scripted-compute.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { core, db } = world;
await world.apply(null, manifest('InstanceType', 'gpu', { cpu: 1, memory: '1Gi', gpu: 1 }));

describe('admission', () => {
  it('refuses work that could never fit, with the numbers, and writes nothing', async () => {
    const { name, groupId } = await world.team({ quota: { memory: '1Gi' } });
    await expect(world.submit(name)).rejects.toMatchObject({
      code: 'EXCEEDS_QUOTA',
      message: expect.stringContaining(`It needs 2Gi memory, but the quota of group "${name}" is 1Gi.`),
    });
    expect(await db.workload.count({ where: { groupId } })).toBe(0);
  });

  it('says what work waits for, and admits it once that is free', async () => {
    const { name, groupId } = await world.team({ quota: { gpu: 1 } });
    const first = await world.submit(name, { instanceType: 'gpu' });
    const second = await world.submit(name, { instanceType: 'gpu' });
    const withoutGpu = await world.submit(name);
    await admitWaiting(core, groupId);
    expect(await world.workload(second.id)).toMatchObject({
      state: 'WAITING',
      reason: 'QUOTA',
      message: expect.stringContaining(`It needs 1 GPU; the quota of group "${name}" is 1, with 1 in use.`),
    });
    expect((await world.workload(withoutGpu.id)).state).toBe('STARTING');

    const compute = new ScriptedCompute();
    compute.end(`${first.id}-1`, exitOf('COMPLETED'));
    await reconcileWorkload(core, compute, first.id);
    await admitWaiting(core, groupId);
    expect(await world.workload(second.id)).toMatchObject({ state: 'STARTING', reason: null });
  });

  it('serves a higher priority first, and tells everyone their place', async () => {
    const { name, groupId } = await world.team({ quota: { cpu: 1 } });
    const ids = [];
    for (const priority of ['low', undefined, 'high', 'high']) ids.push((await world.submit(name, { priority })).id);
    await admitWaiting(core, groupId);
    const places = new Map((await findQueuePlaces(db, ids)).map(({ id, place }) => [id, place]));
    expect(ids.map((id) => places.get(id))).toEqual([3, 2, undefined, 1]);
  });

  it("gives a job its own timeout, else its group's, else a day", async () => {
    const timeoutOf = async (group, job) =>
      (await world.submit((await world.team(group)).name, job)).spec.timeoutSeconds;
    expect(await timeoutOf({}, {})).toBe(86_400);
    expect(await timeoutOf({ jobTimeout: '2h' }, {})).toBe(7200);
    expect(await timeoutOf({ jobTimeout: 0 }, {})).toBeNull();
    expect(await timeoutOf({ jobTimeout: '2h' }, { timeout: 90 })).toBe(90);
  });

  it('counts every replica, and those of a rollout beside the ones that serve', async () => {
    const { name, groupId } = await world.team({ quota: { cpu: 4 } });
    await world.put(name, 'model.onnx', 'bytes');
    await world.apply(name, manifest('Deployment', 'other', { modelUri: 'files:///model.onnx' }));
    const spec = { modelUri: 'files:///model.onnx', strategy: 'blueGreen' };
    const deploy = (min, env = {}) =>
      world.apply(name, manifest('Deployment', 'd', { ...spec, replicas: { min }, env }));
    await expect(deploy(5)).rejects.toThrow(`It needs 5 CPU, but the quota of group "${name}" is 4.`);
    const [{ id: ownerId }] = await deploy(2);
    await admitWaiting(core, groupId);
    await db.deployment.update({ where: { id: ownerId }, data: { servingRevision: 1 } });
    await deploy(2, { NEW: 'yes' });
    const job = await world.submit(name);
    await admitWaiting(core, groupId);
    expect(await db.workload.findMany({ where: { ownerId }, orderBy: { createdAt: 'asc' } })).toMatchObject([
      { state: 'STARTING' },
      { state: 'WAITING', message: expect.stringContaining('It starts when a deployment is stopped.') },
    ]);
    expect((await world.workload(job.id)).state).toBe('STARTING');
  });

  it('kills nothing when a quota is lowered, and explains what now cannot start', async () => {
    const { name, groupId } = await world.team({ quota: { gpu: 1 } });
    const jobs = [await world.submit(name, { instanceType: 'gpu' }), await world.submit(name, { instanceType: 'gpu' })];
    await admitWaiting(core, groupId);
    await world.apply(null, manifest('Group', name, { quota: { gpu: 0 } }));
    await admitWaiting(core, groupId);
    expect(await Promise.all(jobs.map(({ id }) => world.workload(id)))).toMatchObject([
      { state: 'STARTING' },
      { state: 'WAITING', reason: 'EXCEEDS_QUOTA' },
    ]);
  });

  it('never reserves more than the quota while submissions, admissions and cancels race', async () => {
    const { name, groupId } = await world.team({ quota: { cpu: 3 } });
    const jobs = await Promise.all(
      Array.from({ length: 40 }, async (_, index) => {
        const job = await world.submit(name);
        const cancel = index % 4 === 0 && world.change((change) => cancelJob(change, job.id));
        await Promise.all([admitWaiting(core, groupId), cancel]);
        return job;
      }),
    );
    expect((await reservedBy(db, { groupId })).get(groupId)?.millicores).toBe(3000);
    expect(await db.attempt.count({ where: { workloadId: { in: jobs.map(({ id }) => id) } } })).toBe(3);
    expect(await db.workload.count({ where: { groupId, state: { in: ['CANCELLED', 'STOPPING'] } } })).toBe(10);
  });
});
