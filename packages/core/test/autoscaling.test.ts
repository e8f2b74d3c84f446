import { describe, expect, it } from 'vitest';
import { percentile } from '../src/traffic/latency.ts';
import { readTraffic } from '../src/traffic/series.ts';
import { thinOutTraffic } from '../src/traffic/store.ts';
import { counted, deployed } from './support/deployed.ts';
import { exitOf } from './support/scripted-compute.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { db } = world;

describe('autoscaling', () => {
  it('goes up at once with the load of all routers, and down only after a while', async () => {
    const { ready, report, age, events } = await deployed(world, { replicas: { min: 1, max: 4, concurrency: 10 } });
    await ready(1);
    expect((await report({ router: 'one', load: 10 })).scale).toBe(1);
    expect((await report({ router: 'two', load: 15 })).scale).toBe(3);
    expect((await ready(1)).route.targets[0].replicas).toHaveLength(3);
    expect((await report({ router: 'two', load: 500 })).scale).toBe(4);
    await ready(1);
    await report({ router: 'two', leaving: true });
    await report({ router: 'one' });
    expect((await age(240)).scale).toBe(4);
    expect((await age(60)).scale).toBe(1);
    expect((await events('SCALED')).map(({ message }) => message)).toEqual([
      'From 1 to 3 replicas, for 25 requests under way.',
      'From 3 to 4 replicas, for 510 requests under way.',
      'From 4 to 1 replica, after 5m with no request.',
    ]);
  });

  it('stays within the quota, and says what it lacks', async () => {
    const { ready, report, replicasOf } = await deployed(world, { replicas: { max: 4 } }, { quota: { cpu: 2 } });
    await ready(1);
    await report({ load: 100 });
    const { state, reason, message } = await ready(1);
    expect([state, reason]).toEqual(['READY', 'QUOTA']);
    expect(message).toMatch(/^It has 2 of 4 replicas/);
    expect(await replicasOf(1)).toHaveLength(2);
  });

  it('goes to zero, has routers hold requests, and wakes for one', async () => {
    const { ready, report, age, compute } = await deployed(world, { replicas: { min: 0 } });
    expect((await age(600)).state).toBe('STARTING');
    await ready(1);
    const idle = await age(300);
    expect(idle).toMatchObject({ state: 'IDLE', scale: 0, route: { targets: [] } });
    expect(idle.route.holdMs).toBeGreaterThan(0);
    expect(await compute.list()).toEqual([]);
    expect((await report({ load: 0.01 })).state).toBe('STARTING');
    expect(await ready(1)).toMatchObject({ state: 'READY', percent: { 1: 100 } });
  });

  it('does not take silent routers for an absence of load', async () => {
    const { ready, report, age } = await deployed(world, { replicas: { min: 0 } });
    await ready(1);
    await report();
    await db.router.updateMany({ data: { seenAt: new Date(Date.now() - 60_000) } });
    expect((await age(600)).state).toBe('READY');
    expect((await report()).scale).toBe(0);
  });

  it('tries a new revision of an idle deployment without waking the old one', async () => {
    const { ready, age, revise, replicasOf } = await deployed(world, { replicas: { min: 0 } });
    await ready(1);
    await age(300);
    await revise();
    expect(await replicasOf(1)).toEqual([]);
    expect(await ready(2)).toMatchObject({ state: 'READY', servingRevision: 2 });
  });

  it('wakes the old one after all if a request comes before the new one is ready', async () => {
    const { ready, age, revise, report } = await deployed(world, { replicas: { min: 0 } });
    await ready(1);
    await age(300);
    await revise();
    await report({ load: 1 });
    expect(await ready(1)).toMatchObject({ state: 'UPDATING', percent: { 1: 100 } });
  });

  it('keeps trying if a replica crashes as it wakes', async () => {
    const { ready, age, report, setReplica } = await deployed(world, { replicas: { min: 0 } });
    await ready(1);
    await age(300);
    await report({ load: 1 });
    const crashed = await setReplica(1, { restarts: 1, lastExit: exitOf('OUT_OF_MEMORY', 'Out of memory.') });
    expect(crashed).toMatchObject({ state: 'STARTING', reason: 'RESTARTING', route: { holdMs: 600_000 } });
    expect((await ready(1)).state).toBe('READY');
  });

  it('does not wake with a volume that its group has lost', async () => {
    const grant = (groups: string[]) => world.apply(null, manifest('Volume', 'keys', { type: 'env', env: {}, groups }));
    const { project, deploy, ready, age, report, compute } = await deployed(world, { replicas: { min: 0 } });
    await grant([project]);
    await deploy({ volumes: ['keys'] });
    await ready(2);
    await age(300);
    await grant([]);
    expect(await report({ load: 1 })).toMatchObject({ state: 'FAILED', message: expect.stringContaining('keys') });
    expect(await compute.list()).toEqual([]);
  });
});

describe('traffic', () => {
  it('adds up over routers and revisions, and keeps its sums when it is thinned out', async () => {
    const { id, ready, report } = await deployed(world);
    await ready(1);
    await report({ router: 'one', traffic: [counted(1, 90, { ms: 2, errors: 3 }), counted(0, 4, { refused: 4 })] });
    const deployment = await report({ router: 'two', traffic: [counted(1, 10, { ms: 200 })] });
    const { points, revisions } = await readTraffic(db, deployment, 300, null);
    expect(points.reduce((sum, { requests }) => sum + requests, 0)).toBe(104);
    expect([points[0].replicas, points.at(-1).replicas]).toEqual([0, 1]);
    expect(revisions).toMatchObject([
      { revision: 0, requests: 4, refused: 4 },
      { revision: 1, requests: 100, errors: 3 },
    ]);
    expect(percentile(revisions[1].latency, 0.5) / 2).toBeCloseTo(1, 0);
    expect(percentile(revisions[1].latency, 0.99) / 200).toBeCloseTo(1, 0);

    await db.$executeRaw`UPDATE "Traffic" SET time = time - interval '3 hours' WHERE "deploymentId" = ${id}`;
    await thinOutTraffic(db);
    const kept = await db.traffic.findMany({ where: { deploymentId: id } });
    expect(kept.filter(({ time }) => time.getTime() % 600_000 !== 0)).toEqual([]);
    expect((await readTraffic(db, deployment, 86_400, null)).revisions).toEqual(revisions);
  });
});
