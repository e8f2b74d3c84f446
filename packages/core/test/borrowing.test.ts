import { expect, it, onTestFinished } from 'vitest';
import { admitWaiting } from '../src/admission/admit.ts';
import { cancelJob } from '../src/jobs/jobs.ts';
import { reconcileWorkload, syncGroups } from '../src/workloads/reconcile.ts';
import { exitOf, ScriptedCompute } from './support/scripted-compute.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { core, db } = world;
const compute = new ScriptedCompute();
await world.apply(null, manifest('InstanceType', 'gpu', { cpu: 1, memory: '1Gi', gpu: 1 }));
const lender = await world.team({ quota: { gpu: 1 } });
const borrower = await world.team({ quota: { gpu: 0 }, borrowLimit: { gpu: 2 } });

async function settle() {
  for (let round = 0; round < 2; round++) {
    await admitWaiting(core, lender.groupId);
    for (const { id } of await db.workload.findMany({ where: { finishedAt: null } }))
      await reconcileWorkload(core, compute, id);
  }
}

async function submit({ name }, spec = {}) {
  const { id } = await world.submit(name, { instanceType: 'gpu', ...spec });
  onTestFinished(async () => {
    await world.change((change) => cancelJob(change, id));
    await settle();
  });
  return id;
}

async function end(id, reason) {
  compute.end((await world.workload(id)).attempts.find(({ finishedAt }) => !finishedAt).id, exitOf(reason));
  await reconcileWorkload(core, compute, id);
  await settle();
}

it('preempts a borrowing job for the owner and runs it again, at no cost to its retries', async () => {
  const borrowing = await submit(borrower, { retries: 1 });
  await settle();
  for (let time = 0; time < 6; time++) {
    const owners = await submit(lender);
    await settle();
    expect((await world.workload(owners)).state).toBe('STARTING');
    expect(await world.workload(borrowing)).toMatchObject({ state: 'WAITING', reason: 'QUOTA' });
    await end(owners, 'COMPLETED');
  }
  await end(borrowing, 'EXIT_CODE');
  await end(borrowing, 'COMPLETED');
  const { state, attempts } = await world.workload(borrowing);
  expect(state).toBe('SUCCEEDED');
  attempts.sort((a, b) => a.number - b.number);
  expect(attempts.map(({ reason }) => reason)).toEqual([...Array(6).fill('PREEMPTED'), 'EXIT_CODE', 'COMPLETED']);
  expect(attempts[0].message).toBe(`It ran on borrowed quota, which group "${lender.name}" needs back.`);
});

it('lets a job be cancelled while it is being preempted', async () => {
  const borrowing = await submit(borrower);
  await settle();
  const owners = await submit(lender);
  await admitWaiting(core, lender.groupId);
  expect(await world.workload(owners)).toMatchObject({ state: 'WAITING', reason: 'RECLAIMING' });
  expect(await world.workload(borrowing)).toMatchObject({ state: 'STOPPING', reason: 'PREEMPTED' });
  await world.change((change) => cancelJob(change, borrowing));
  await settle();
  expect((await world.workload(borrowing)).state).toBe('CANCELLED');
});

it('refuses what all the quota there is to borrow could not hold', async () => {
  await world.apply(null, manifest('InstanceType', 'two', { cpu: 1, memory: '1Gi', gpu: 2 }));
  await expect(world.submit(borrower.name, { instanceType: 'two' })).rejects.toThrow(
    /It needs 2 GPU, but .* from which it may borrow, are 1\./,
  );
});

it("sets the compute's own limit to the quota plus what may be borrowed", async () => {
  const limits = {};
  await syncGroups(core, { syncGroup: async (group, given) => Object.assign(limits, { [group]: given.gpus }) });
  expect(limits).toEqual({ demo: undefined, [lender.name]: 1, [borrower.name]: 2 });
});

it('takes turns at a capacity that the settings name, and refuses what is larger', async () => {
  await world.apply(null, manifest('Settings', 'system', { capacity: { cpu: 1 } }));
  const [first, second] = [await world.team(), await world.team()];
  const ids = [];
  for (const team of [first, first, first, second, second]) ids.push(await submit(team, { instanceType: 'small' }));
  await settle();
  expect((await world.workload(ids[3])).message).toContain(
    "It needs 1 CPU; the platform's capacity is 1, with 1 in use.",
  );
  for (const next of [0, 3, 1, 4, 2]) {
    expect((await world.workload(ids[next])).state).toBe('STARTING');
    await end(ids[next], 'COMPLETED');
  }
  await world.apply(null, manifest('Settings', 'system', { capacity: { cpu: 0.5 } }));
  await expect(world.submit(first.name)).rejects.toMatchObject({ code: 'EXCEEDS_QUOTA' });
});
