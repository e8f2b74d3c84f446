import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { admitWaiting } from '../src/admission/admit.ts';
import { reservedBy } from '../src/admission/queue.ts';
import { cancelJob, deleteJob, rerunJob } from '../src/jobs/jobs.ts';
import { readLog } from '../src/logs/read.ts';
import { attemptToken, authenticateRunner } from '../src/workloads/attempt-token.ts';
import { collectOrphans, reconcileWorkload } from '../src/workloads/reconcile.ts';
import { recordOutputs, recordStart, storeOutputBlob } from '../src/workloads/runner-calls.ts';
import { exitOf, ScriptedCompute } from './support/scripted-compute.ts';
import { openWorld } from './support/world.ts';

const world = await openWorld();
const { core, db } = world;

async function runningJob(spec = {}) {
  const compute = new ScriptedCompute();
  const { name, groupId } = await world.team();
  const { id } = await world.submit(name, spec);
  const pass = () => reconcileWorkload(core, compute, id);
  await admitWaiting(core, groupId);
  await pass();
  const token = attemptToken(core.keys, `${id}-1`);
  await recordStart(core, await authenticateRunner(core, token));
  return { compute, id, groupId, pass, token, attempt: `${id}-1` };
}

describe('a task', () => {
  it('is adopted by later passes and ends once, however many run at a time', async () => {
    const { compute, id, groupId, pass, token, attempt } = await runningJob();
    await Promise.all([pass(), pass(), pass()]);
    expect((await world.workload(id)).state).toBe('RUNNING');

    compute.end(attempt, exitOf('COMPLETED', '', 0));
    await Promise.all([pass(), pass(), pass()]);
    expect(await world.workload(id)).toMatchObject({ state: 'SUCCEEDED', exitCode: 0, attempts: [{ number: 1 }] });
    expect(compute.starts).toEqual([attempt]);
    expect(await compute.list()).toEqual([]);
    expect((await reservedBy(db, { groupId })).size).toBe(0);
    await expect(authenticateRunner(core, token)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  });

  it("keeps a failure's reason, even if the program's last words cannot be stored as they are", async () => {
    const { compute, id, pass, attempt } = await runningJob();
    compute.end(attempt, exitOf('OUT_OF_MEMORY', 'used\0 3Gi \ud800', 137));
    await pass();
    expect(await world.workload(id)).toMatchObject({ state: 'FAILED', reason: 'OUT_OF_MEMORY', message: 'used 3Gi �' });
  });

  it('gives up on a volume that does not come, and frees its quota', async () => {
    const compute = Object.assign(new ScriptedCompute(), {
      startTask: async () => ({ reason: 'VOLUME', message: 'No disk.' }),
    });
    const { id, groupId } = await world.submit((await world.team()).name);
    await admitWaiting(core, groupId);
    await reconcileWorkload(core, compute, id);
    expect(await world.workload(id)).toMatchObject({ state: 'STARTING', reason: 'VOLUME' });
    await db.attempt.updateMany({ where: { workloadId: id }, data: { admittedAt: new Date(0) } });
    await reconcileWorkload(core, compute, id);
    expect(await world.workload(id)).toMatchObject({ state: 'FAILED', message: expect.stringContaining('No disk.') });
    expect((await reservedBy(db, { groupId })).size).toBe(0);
  });

  it('is tried again when it vanishes, and says so in its log, but not for ever', async () => {
    const { compute, id, groupId, pass } = await runningJob();
    compute.tasks.clear();
    await pass();
    expect((await world.workload(id)).state).toBe('WAITING');
    expect((await readLog(db, id, {})).lines).toMatchObject([
      { stream: 'SYSTEM', text: expect.stringMatching(/again/) },
    ]);

    for (let number = 2; number <= 5; number++) {
      await admitWaiting(core, groupId);
      compute.end(`${id}-${number}`, exitOf('INTERRUPTED', 'The machine restarted.'));
      await pass();
    }
    expect(await world.workload(id)).toMatchObject({ state: 'FAILED', message: expect.stringContaining('5 times') });
  });

  it('spends its own retries on failures and not on interruptions', async () => {
    const { compute, id, groupId, pass } = await runningJob({ retries: 1 });
    const states = [];
    for (const [index, reason] of ['INTERRUPTED', 'EXIT_CODE', 'INTERRUPTED', 'TIMEOUT'].entries()) {
      compute.end(`${id}-${index + 1}`, exitOf(reason));
      await pass();
      states.push((await world.workload(id)).state);
      await admitWaiting(core, groupId);
    }
    expect(states).toEqual(['WAITING', 'WAITING', 'WAITING', 'FAILED']);
  });

  it.each([
    ['EXIT_CODE', ['checkpoint', 'report']],
    ['COMPLETED', ['report']],
  ])('that ends with %s after an interruption has the outputs %j', async (ending, names) => {
    const { compute, id, groupId, pass } = await runningJob();
    for (const [number, path, reason] of [
      [1, 'checkpoint', 'INTERRUPTED'],
      [2, 'report', ending],
    ]) {
      const runner = await authenticateRunner(core, attemptToken(core.keys, `${id}-${number}`));
      const { digest } = await storeOutputBlob(core, runner, Readable.from([Buffer.from(path)]));
      await recordOutputs(core, runner, { files: [{ path, digest }] });
      compute.end(runner.id, exitOf(reason));
      await pass();
      await admitWaiting(core, groupId);
    }
    expect((await db.output.findMany({ where: { workloadId: id } })).map(({ name }) => name).sort()).toEqual(names);
  });

  it('holds its quota after a cancel until it is gone', async () => {
    const { id, groupId, pass } = await runningJob();
    expect((await world.change((change) => cancelJob(change, id))).state).toBe('STOPPING');
    expect((await reservedBy(db, { groupId })).size).toBe(1);
    await expect(world.change((change) => deleteJob(change, id))).rejects.toMatchObject({ code: 'CONFLICT' });
    await pass();
    expect(await world.workload(id)).toMatchObject({ state: 'CANCELLED', message: 'Cancelled by admin.' });
    expect((await reservedBy(db, { groupId })).size).toBe(0);
  });

  it('keeps its success when a cancel comes just too late', async () => {
    const { compute, id, pass, attempt } = await runningJob();
    compute.end(attempt, exitOf('COMPLETED', '', 0));
    await world.change((change) => cancelJob(change, id));
    await pass();
    expect((await world.workload(id)).state).toBe('SUCCEEDED');
  });

  it('is rerun with the bytes it had, not with what its URIs hold now', async () => {
    const { name } = await world.team();
    await world.put(name, 'data.csv', 'before');
    const first = await world.submit(name, { inputs: { data: 'files:///data.csv' } });
    await world.put(name, 'data.csv', 'after');
    const again = await world.change((change) => rerunJob(change, first.id));
    const fresh = await world.submit(name, { inputs: { data: 'files:///data.csv' } });
    const treeOf = async ({ id }) => (await db.mount.findFirstOrThrow({ where: { workloadId: id } })).treeId;
    expect(await treeOf(again)).toBe(await treeOf(first));
    expect(await treeOf(fresh)).not.toBe(await treeOf(first));
  });
});

it('collects what no open attempt accounts for, and nothing else', async () => {
  const { compute, attempt } = await runningJob();
  await compute.startTask({ name: 'job-unknown-1' });
  expect(await collectOrphans(core, compute)).toEqual(['job-unknown-1']);
  expect([...compute.tasks.keys()]).toEqual([attempt]);
});
