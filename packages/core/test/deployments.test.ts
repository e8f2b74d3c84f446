import { describe, expect, it } from 'vitest';
import { admitWaiting } from '../src/admission/admit.ts';
import { reservedBy } from '../src/admission/queue.ts';
import { transact } from '../src/change.ts';
import { deleteDeployment, setDeploymentRunning } from '../src/deployments/deployments.ts';
import { settleDeployment } from '../src/deployments/settle.ts';
import { deleteModel } from '../src/models/models.ts';
import { registerModelVersion } from '../src/models/versions.ts';
import { buildRoutingTable } from '../src/routing/table.ts';
import { reconcileWorkload } from '../src/workloads/reconcile.ts';
import { exitOf, ScriptedCompute } from './support/scripted-compute.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { core, db } = world;

async function deployed(spec = {}, group = {}) {
  const compute = new ScriptedCompute();
  const { name: project, groupId } = await world.team(group);
  const register = async (text: string) => {
    await world.put(project, 'model.onnx', text);
    const input = { model: 'm', uri: 'files:///model.onnx', aliases: ['champion'] };
    await world.change((change) => registerModelVersion(change, project, input));
  };
  const deploy = async (name = 'scorer') =>
    (await world.apply(project, manifest('Deployment', name, { modelUri: 'models:/m@champion', ...spec })))[0];
  await register('one');
  const { id } = await deploy();

  /** Takes every step that workers would, and returns the deployment with its route. */
  async function settle() {
    for (let round = 0; round < 2; round++) {
      await admitWaiting(core, groupId);
      for (const workload of await db.workload.findMany({ where: { groupId } })) {
        await reconcileWorkload(core, compute, workload.id);
      }
      await transact(core, (change) => settleDeployment(change, id));
    }
    const route = (await buildRoutingTable(db)).deployments.find((candidate) => candidate.project === project);
    return { ...(await db.deployment.findUnique({ where: { id } })), route };
  }
  async function report(index: number, status: object) {
    await settle();
    compute.setReplica([...compute.services.keys()].at(-1), index, status);
    return settle();
  }
  const setRunning = (running: boolean) => world.change((tx) => setDeploymentRunning(tx, project, 'scorer', running));
  return { compute, project, groupId, register, deploy, settle, report, setRunning };
}

describe('a deployment', () => {
  it('is READY and routed only once a replica answers its probe', async () => {
    const { settle, report } = await deployed();
    expect(await settle()).toMatchObject({ state: 'STARTING', route: { replicas: [] } });
    expect(await report(0, { ready: true })).toMatchObject({
      state: 'READY',
      route: { revision: 1, replicas: ['http://127.0.0.1:1000'] },
    });
  });

  it("ends FAILED with the server's own error if the model never loads, and frees its quota", async () => {
    const { report, groupId, compute } = await deployed();
    const failed = await report(0, { lastExit: exitOf('EXIT_CODE', 'Protobuf parsing failed.', 1) });
    expect(failed).toMatchObject({ state: 'FAILED', reason: 'LOAD_FAILED', message: 'Protobuf parsing failed.' });
    expect((await reservedBy(db, { groupId })).size).toBe(0);
    expect(await compute.list()).toEqual([]);
  });

  it('waits for a replica that crashes after it has served', async () => {
    const { report } = await deployed();
    await report(0, { ready: true });
    const crashed = await report(0, { ready: false, restarts: 1, lastExit: exitOf('EXIT_CODE', 'Killed.') });
    expect(crashed).toMatchObject({ state: 'STARTING', reason: 'RESTARTING', route: { replicas: [] } });
    expect((await report(0, { ready: true })).state).toBe('READY');
  });

  it('changes nothing when applied again, and follows a moved alias only then', async () => {
    const { deploy, register, report, settle } = await deployed();
    await report(0, { ready: true });
    expect((await deploy()).action).toBe('UNCHANGED');
    await register('two');
    expect((await settle()).revision).toBe(1);
    expect((await deploy()).action).toBe('UPDATED');
    expect((await settle()).revision).toBe(2);
  });

  it('keeps the old revision serving until all replicas of the new one are ready', async () => {
    const { deploy, register, report, compute } = await deployed({ replicas: { min: 2 } });
    await report(0, { ready: true });
    await register('two');
    await deploy();
    expect(await report(0, { ready: true })).toMatchObject({ state: 'UPDATING', route: { revision: 1 } });
    expect(await report(1, { ready: true })).toMatchObject({ state: 'READY', route: { revision: 2 } });
    expect(compute.services.size).toBe(1);
  });

  it('refuses a revision that could never run beside the one that serves, until that is stopped', async () => {
    const { deploy, register, report, settle, setRunning } = await deployed({}, { quota: { cpu: 1 } });
    await report(0, { ready: true });
    await register('two');
    await expect(deploy()).rejects.toThrow(/never run together. It needs 2 CPU, but .* is 1. Stop the deployment/);
    await setRunning(false);
    await deploy();
    await settle();
    expect(await report(0, { ready: true })).toMatchObject({ state: 'READY', route: { revision: 2 } });
  });

  it('keeps serving when a new revision fails', async () => {
    const { deploy, register, report } = await deployed();
    await report(0, { ready: true });
    await register('broken');
    await deploy();
    expect(await report(0, { lastExit: exitOf('EXIT_CODE', 'Bad model.') })).toMatchObject({
      state: 'FAILED',
      message: 'Bad model.\nRevision 1 keeps serving.',
      route: { revision: 1, replicas: ['http://127.0.0.1:1000'] },
    });
  });

  it("stops and starts, and counts against the group's deployments only while active", async () => {
    const { deploy, report, settle, setRunning } = await deployed({}, { quota: { deployments: 1 } });
    await report(0, { ready: true });
    await expect(deploy('second')).rejects.toMatchObject({ code: 'EXCEEDS_QUOTA' });
    await setRunning(false);
    expect(await settle()).toMatchObject({
      state: 'STOPPED',
      route: { unavailable: expect.stringMatching(/stopped/) },
    });
    await setRunning(true);
    expect(await report(0, { ready: true })).toMatchObject({ state: 'READY', revision: 1 });
    await setRunning(false);
    expect((await deploy('second')).action).toBe('CREATED');
    await expect(setRunning(true)).rejects.toMatchObject({ code: 'EXCEEDS_QUOTA' });
  });

  it('protects its model, and leaves nothing behind when deleted', async () => {
    const { project, groupId, report, settle, compute } = await deployed();
    await report(0, { ready: true });
    const removeModel = () => world.change((change) => deleteModel(change, project, 'm'));
    await expect(removeModel()).rejects.toMatchObject({ code: 'IN_USE' });
    await world.change((change) => deleteDeployment(change, project, 'scorer'));
    expect(await settle()).toEqual({ route: undefined });
    expect(await compute.list()).toEqual([]);
    expect(await db.workload.count({ where: { groupId } })).toBe(0);
    await removeModel();
  });
});
