import { describe, expect, it } from 'vitest';
import { reservedBy } from '../src/admission/queue.ts';
import { counted, deployed } from './support/deployed.ts';
import { exitOf } from './support/scripted-compute.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { db } = world;

/** With revision 1 serving and revision 2 just made. */
async function revised(spec = {}, group = {}) {
  const scene = await deployed(world, spec, group);
  await scene.ready(1);
  return { ...scene, first: await scene.revise() };
}

describe('a new revision', () => {
  it('takes over replica by replica, with one replica on top', async () => {
    const { setReplica, replicasOf } = await revised({ replicas: { min: 3 } });
    const counts = async () => [(await replicasOf(1)).length, (await replicasOf(2)).length];
    expect(await counts()).toEqual([3, 1]);
    expect(await setReplica(2, { ready: true })).toMatchObject({ state: 'UPDATING', percent: { 1: 67, 2: 33 } });
    expect(await counts()).toEqual([2, 2]);
    expect((await setReplica(2, { ready: true })).percent).toEqual({ 1: 33, 2: 67 });
    expect(await setReplica(2, { ready: true })).toMatchObject({ state: 'READY', servingRevision: 2 });
    expect(await counts()).toEqual([0, 3]);
  });

  it('takes over all at once with blueGreen', async () => {
    const { setReplica, compute } = await revised({ replicas: { min: 2 }, strategy: 'blueGreen' });
    expect(await setReplica(2, { ready: true })).toMatchObject({ state: 'UPDATING', percent: { 1: 100, 2: 0 } });
    expect((await setReplica(2, { ready: true })).percent).toEqual({ 2: 100 });
    expect(compute.services.size).toBe(1);
  });

  it('waits for quota, says so, and goes ahead with recreate while requests are held', async () => {
    const { first, configure, ready, replicasOf } = await revised({}, { quota: { cpu: 1 } });
    expect(first).toMatchObject({ state: 'UPDATING', reason: 'QUOTA', percent: { 1: 100 } });
    expect(first.message).toMatch(/Revision 1 keeps serving.*strategy: recreate/);
    const recreating = await configure({ strategy: 'recreate' });
    expect(recreating).toMatchObject({ state: 'STARTING', route: { targets: [] } });
    expect(recreating.route.holdMs).toBeGreaterThan(0);
    expect(await replicasOf(1)).toEqual([]);
    expect(await ready(2)).toMatchObject({ state: 'READY', percent: { 2: 100 }, route: { holdMs: 0 } });
  });

  it('leaves the earlier one serving, with all its replicas, when it fails', async () => {
    const { setReplica, replicasOf, rollBack } = await revised({ replicas: { min: 2 } });
    expect(await setReplica(2, { lastExit: exitOf('EXIT_CODE', 'Bad model.') })).toMatchObject({
      state: 'FAILED',
      message: 'Bad model.\nRevision 1 keeps serving.',
      percent: { 1: 100 },
    });
    const before = await replicasOf(1);
    expect(before).toHaveLength(2);
    expect(await rollBack()).toMatchObject({ state: 'READY', reason: 'ROLLED_BACK', revision: 1 });
    expect(await replicasOf(1)).toEqual(before);
  });

  it('replaces one that had not taken over yet', async () => {
    const { revise, ready, replicasOf } = await revised();
    expect(await revise()).toMatchObject({ revision: 3, percent: { 1: 100 } });
    expect(await replicasOf(2)).toEqual([]);
    expect((await ready(3)).percent).toEqual({ 3: 100 });
  });
});

describe('an update that is given up halfway', () => {
  /** Revision 1 has one replica left, and revision 2 has three that are ready. */
  async function halfway(group = {}) {
    const scene = await revised({ replicas: { min: 4 } }, group);
    for (const _ of [1, 2, 3]) await scene.setReplica(2, { ready: true });
    return scene;
  }
  const routed = ({ route }) => Object.fromEntries(route.targets.map((one) => [one.revision, one.replicas.length]));

  it('keeps its ready replicas until a rollback has replaced them, within the quota', async () => {
    const { rollBack, setReplica, ready } = await halfway({ quota: { cpu: 5 } });
    const undone = await rollBack();
    expect([undone.state, routed(undone), undone.percent]).toEqual(['UPDATING', { 1: 1, 2: 3 }, { 1: 25, 2: 75 }]);
    expect(routed(await setReplica(1, { ready: true }))).toEqual({ 1: 2, 2: 2 });
    const done = await ready(1);
    expect([done.state, routed(done)]).toEqual(['READY', { 1: 4 }]);
  });

  it('keeps them until the next revision has', async () => {
    const { revise, setReplica, ready } = await halfway();
    expect(routed(await revise())).toEqual({ 1: 1, 2: 3 });
    expect(routed(await setReplica(3, { ready: true }))).toEqual({ 1: 1, 2: 2, 3: 1 });
    expect(routed(await ready(3))).toEqual({ 3: 4 });
  });

  it('fails at its deadline if a replica never becomes ready, and can be tried again', async () => {
    const { age, ready, setRunning } = await halfway();
    expect((await age(590)).state).toBe('UPDATING');
    const failed = await age(10);
    expect(failed).toMatchObject({ state: 'FAILED', reason: 'READY_TIMEOUT' });
    expect(failed.message).toMatch(/^Only 3 of its 4 replicas were ready within 10m/);
    expect(routed(failed)).toEqual({ 1: 1, 2: 3 });
    expect(routed(await ready(1))).toEqual({ 1: 4 });
    await setRunning(true);
    expect(await ready(2)).toMatchObject({ state: 'READY', servingRevision: 2 });
  });

  it('holds requests while the revision that recreate ended comes back', async () => {
    const { rollBack } = await revised({ strategy: 'recreate' });
    const { route } = await rollBack();
    expect([route.targets, route.holdMs]).toEqual([[], 600_000]);
  });
});

describe('a replica that leaves', () => {
  it('runs, and holds its quota, until every router has no request under way at it', async () => {
    const { report, ready, replicasOf, groupId } = await revised();
    await report({ router: 'one' });
    await report({ router: 'two' });
    const [{ origin }] = await replicasOf(1);
    expect(await ready(2)).toMatchObject({ draining: [origin], percent: { 2: 100 } });
    await report({ router: 'one', drained: [origin] });
    expect(await replicasOf(1)).toHaveLength(1);
    expect([...(await reservedBy(db, { groupId })).values()]).toMatchObject([{ millicores: 2000 }]);
    expect((await report({ router: 'two', drained: [origin] })).draining).toEqual([]);
    expect(await replicasOf(1)).toEqual([]);
  });

  it('does not wait for a router that has left', async () => {
    const { report, ready, replicasOf } = await revised();
    await report();
    await ready(2);
    await report({ leaving: true });
    expect(await replicasOf(1)).toEqual([]);
  });

  it('is the one that was drained, when there are fewer', async () => {
    const { report, ready, configure, replicasOf } = await deployed(world, { replicas: { min: 3 } });
    await ready(1);
    await report();
    const { draining, route } = await configure({ replicas: { min: 1 } });
    expect(draining).toHaveLength(2);
    expect(await replicasOf(1)).toHaveLength(3);
    await report({ drained: draining });
    expect((await replicasOf(1)).map(({ origin }) => origin)).toEqual(route.targets[0].replicas);
  });
});

describe('a canary', () => {
  const canary = (more = {}) => ({ strategy: 'canary', canary: { steps: [20, 50], ...more } });

  it('gets nothing until it is ready, and then goes by steps as it is promoted', async () => {
    const { first, ready, promote } = await revised(canary({ stickyHeader: 'X-User' }));
    expect(first.percent).toEqual({ 1: 100 });
    await expect(promote()).rejects.toThrow(/not ready/);
    expect(await ready(2)).toMatchObject({
      reason: 'PAUSED',
      percent: { 1: 80, 2: 20 },
      route: { stickyHeader: 'x-user' },
    });
    expect((await promote()).percent).toEqual({ 1: 50, 2: 50 });
    expect(await promote()).toMatchObject({ state: 'READY', servingRevision: 2 });
    await expect(promote()).rejects.toThrow(/no canary/);
  });

  it('advances by itself once a step has had both its time and its requests', async () => {
    const { ready, report, age } = await revised(canary({ interval: '1h', maxErrorRate: 0.1 }));
    await ready(2);
    expect((await report({ traffic: [counted(2, 20, { errors: 2 })] })).percent[2]).toBe(20);
    expect((await age(3600)).percent[2]).toBe(50);
    expect(await age(3600)).toMatchObject({ reason: 'CANARY', percent: { 2: 50 } });
    expect(await report({ traffic: [counted(2, 20)] })).toMatchObject({ state: 'READY', servingRevision: 2 });
  });

  it.each([
    [{ maxErrorRate: 0.1 }, { errors: 3 }, '3 of its 20 requests failed, and at most 10% may.'],
    [{ maxLatencyMs: 100 }, { ms: 300 }, 'may be at most 100 ms.'],
  ])('rolls itself back past %j, and notifies', async (limit, counts, why) => {
    const { ready, report, project, replicasOf } = await revised(canary(limit));
    const rule = { events: ['deployment.rolledback'], email: ['team@example.com'] };
    await world.apply(project, manifest('Notification', 'rollbacks', rule));
    await ready(2);
    const { route: _, draining, ...after } = await report({ traffic: [counted(2, 20, counts), counted(1, 80)] });
    expect(after).toMatchObject({ state: 'READY', reason: 'ROLLED_BACK', revision: 1, percent: { 1: 100 } });
    expect(after.message).toContain(why);
    await report({ drained: draining });
    expect(await replicasOf(2)).toEqual([]);
    const deliveries = await db.delivery.findMany({ where: { project: { name: project } } });
    expect(deliveries).toMatchObject([{ event: 'deployment.rolledback', notice: { reason: 'CANARY_FAILED' } }]);
  });

  it('counts a report once, however often it is sent', async () => {
    const { ready, report } = await revised(canary({ maxErrorRate: 0 }));
    await ready(2);
    const twice = { sequence: 5, traffic: [counted(2, 10, { errors: 1 })] };
    await report(twice);
    expect((await report(twice)).revision).toBe(2);
    expect((await report({ ...twice, sequence: 6 })).revision).toBe(1);
  });

  it('hands its share back while its replica is down', async () => {
    const { ready, setReplica } = await revised({ strategy: 'canary', canary: { steps: [100] } });
    expect((await ready(2)).percent).toEqual({ 1: 0, 2: 100 });
    const crash = { ready: false, restarts: 1, lastExit: exitOf('EXIT_CODE', 'Killed.') };
    expect((await setReplica(2, crash)).percent).toEqual({ 1: 100 });
  });
});

describe('a shadow', () => {
  it('answers nobody, sums up its agreement, and takes over when promoted', async () => {
    const { id, ready, report, promote } = await revised({ strategy: 'shadow', shadow: { percent: 50 } });
    expect(await ready(2)).toMatchObject({
      reason: 'PAUSED',
      percent: { 1: 100, 2: 0 },
      route: { shadow: { revision: 2, percent: 50 } },
    });
    const disagreements = [{ requestId: 'r', difference: 'output "y"' }];
    const comparison = { compared: 10, agreed: 9, skipped: 1, disagreements };
    for (const router of ['one', 'two']) await report({ router, traffic: [counted(2, 10, { comparison })] });
    expect(await db.trial.findFirst({ where: { revision: { deploymentId: id } } })).toMatchObject({
      compared: 20,
      agreed: 18,
      skipped: 2,
      disagreements: [...disagreements, ...disagreements],
    });
    expect(await promote()).toMatchObject({ servingRevision: 2, route: { shadow: null } });
  });
});

describe('a rollback', () => {
  it('brings back the files that the revision had, and is not tried as a canary again', async () => {
    const { ready, promote, rollBack, revise } = await revised({ strategy: 'canary' });
    await ready(2);
    await promote(true);
    expect(await rollBack()).toMatchObject({ state: 'UPDATING', revision: 1, percent: { 2: 100 } });
    expect(await ready(1)).toMatchObject({ state: 'READY', servingRevision: 1, lastRevision: 2 });
    await expect(rollBack()).rejects.toThrow(/No earlier revision/);
    await expect(rollBack(7)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect((await revise()).revision).toBe(3);
  });
});
