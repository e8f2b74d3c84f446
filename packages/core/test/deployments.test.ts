import { describe, expect, it } from 'vitest';
import { reservedBy } from '../src/admission/queue.ts';
import { createClient, deleteClient } from '../src/deployments/clients.ts';
import { deleteDeployment } from '../src/deployments/deployments.ts';
import { compareRevisions } from '../src/deployments/difference.ts';
import { deleteModel } from '../src/models/models.ts';
import { deployed } from './support/deployed.ts';
import { exitOf } from './support/scripted-compute.ts';
import { openWorld } from './support/world.ts';

const world = await openWorld();
const { db } = world;

describe('a deployment', () => {
  it('is READY and routed only once a replica answers its probe', async () => {
    const { settle, ready, replicasOf } = await deployed(world);
    expect(await settle()).toMatchObject({ state: 'STARTING', route: { targets: [], holdMs: 0 } });
    expect(await ready(1)).toMatchObject({
      state: 'READY',
      route: { unavailable: null, targets: [{ revision: 1, replicas: [(await replicasOf(1))[0].origin] }] },
    });
  });

  it("ends FAILED with the server's own error if the model never loads, and frees its quota", async () => {
    const { setReplica, groupId, compute } = await deployed(world);
    const failed = await setReplica(1, { lastExit: exitOf('EXIT_CODE', 'Protobuf parsing failed.', 1) });
    expect(failed).toMatchObject({ state: 'FAILED', reason: 'LOAD_FAILED', message: 'Protobuf parsing failed.' });
    expect((await reservedBy(db, { groupId })).size).toBe(0);
    expect(await compute.list()).toEqual([]);
  });

  it('waits for a replica that crashes after it has served', async () => {
    const { ready, setReplica } = await deployed(world);
    await ready(1);
    const crashed = await setReplica(1, { ready: false, restarts: 1, lastExit: exitOf('EXIT_CODE', 'Killed.') });
    expect(crashed).toMatchObject({ state: 'STARTING', reason: 'RESTARTING', route: { targets: [], holdMs: 0 } });
    expect((await ready(1)).state).toBe('READY');
  });

  it('changes nothing when applied again, and follows a moved alias only then', async () => {
    const { deploy, register, ready, settle } = await deployed(world);
    await ready(1);
    expect((await deploy()).action).toBe('UNCHANGED');
    await register('two');
    expect((await settle()).revision).toBe(1);
    expect((await deploy()).action).toBe('UPDATED');
    expect((await settle()).revision).toBe(2);
  });

  it('changes its replicas and its endpoint at once, without a revision', async () => {
    const { deploy, ready, configure, replicasOf, events } = await deployed(world);
    await ready(1);
    await deploy({ replicas: { min: 2 }, endpoint: { access: 'public', rateLimit: { perSecond: 2.5 } } });
    expect(await ready(1)).toMatchObject({
      lastRevision: 1,
      route: { endpoint: { public: true, rateLimit: { perSecond: 2.5, burst: 3 } } },
    });
    expect(await replicasOf(1)).toHaveLength(2);
    const { route } = await configure({ endpoint: { rateLimit: null, timeout: '5s' } });
    expect(route.endpoint).toMatchObject({ public: true, rateLimit: null, timeoutMs: 5000 });
    expect((await events('CONFIGURED')).at(-1).message).toMatch(
      /rateLimit.perSecond removed; endpoint.timeout set to 5s/,
    );
    await expect(configure({ replicas: { max: 1 } })).rejects.toThrow(/replicas.max.*less than min/);
  });

  it('says how two revisions differ, in their specs and in their files', async () => {
    const { revise } = await deployed(world);
    const differences = await compareRevisions(db, await revise({ env: { MODE: 'fast' } }), 1, 2);
    expect(differences).toEqual([
      { field: 'env.MODE', before: null, after: 'fast' },
      { field: 'resolved.digest', before: expect.any(String), after: expect.any(String) },
      { field: 'resolved.model', before: 'models:/m/1', after: 'models:/m/2' },
    ]);
  });

  it("gives routers its clients' hashes, and never their tokens", async () => {
    const { project, settle } = await deployed(world);
    const client = { project, deployment: 'scorer', name: 'shop' };
    const { secret } = await world.change((change) => createClient(change, client));
    const { route } = await settle();
    expect(route.endpoint.clients).toMatchObject([{ name: 'shop', expiresAt: null }]);
    expect(JSON.stringify(route)).not.toContain(secret);
    await expect(world.change((change) => createClient(change, client))).rejects.toThrow(/already/);
    await world.change((change) => deleteClient(change, client));
    expect((await settle()).route.endpoint.clients).toEqual([]);
  });

  it("stops and starts, and counts against the group's deployments only while active", async () => {
    const { deploy, ready, setRunning } = await deployed(world, {}, { quota: { deployments: 1 } });
    await ready(1);
    await expect(deploy({}, 'second')).rejects.toMatchObject({ code: 'EXCEEDS_QUOTA' });
    expect(await setRunning(false)).toMatchObject({
      state: 'STOPPED',
      route: { unavailable: expect.stringMatching(/stopped/) },
    });
    await setRunning(true);
    expect(await ready(1)).toMatchObject({ state: 'READY', revision: 1 });
    await setRunning(false);
    expect((await deploy({}, 'second')).action).toBe('CREATED');
    await expect(setRunning(true)).rejects.toMatchObject({ code: 'EXCEEDS_QUOTA' });
  });

  it('protects its model, and leaves nothing behind when deleted', async () => {
    const { project, groupId, ready, settle, compute } = await deployed(world);
    await ready(1);
    const removeModel = () => world.change((change) => deleteModel(change, project, 'm'));
    await expect(removeModel()).rejects.toMatchObject({ code: 'IN_USE' });
    await world.change((change) => deleteDeployment(change, project, 'scorer'));
    expect((await settle()).route).toBeUndefined();
    expect(await compute.list()).toEqual([]);
    expect(await db.workload.count({ where: { groupId } })).toBe(0);
    await removeModel();
  });
});
