import { describe, expect, it } from 'vitest';
import { admitWaiting, reservedBy } from '../src/admission/admit.ts';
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
    expect((await reservedBy(db, 'groupId', [groupId])).get(groupId)?.millicores).toBe(3000);
    expect(await db.attempt.count({ where: { workloadId: { in: jobs.map(({ id }) => id) } } })).toBe(3);
    expect(await db.workload.count({ where: { groupId, state: { in: ['CANCELLED', 'STOPPING'] } } })).toBe(10);
  });
});
