import { expect, it } from 'vitest';
import { applyManifests } from '../src/apply/apply.ts';
import { storeBlob } from '../src/artifacts/blobs.ts';
import { collectGarbage } from '../src/artifacts/collect.ts';
import { resolveUri } from '../src/artifacts/resolve.ts';
import { internTree } from '../src/artifacts/trees.ts';
import { transact } from '../src/change.ts';
import { rerunJob } from '../src/jobs/jobs.ts';
import { appendLog } from '../src/logs/append.ts';
import { readLog } from '../src/logs/read.ts';
import { setRetention } from '../src/projects/projects.ts';
import { outputsExpiredAt } from '../src/retention/expired.ts';
import { applyRetention } from '../src/retention/retention.ts';
import { startRun } from '../src/runs/start.ts';
import { someoneWaits } from './support/interleave.ts';
import { openRuns } from './support/runs.ts';
import { manifest } from './support/world.ts';

const world = await openRuns();
const { core, db } = world;
const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);
const uncached = { run: 'true', cache: 'never' };
const chain = { first: uncached, second: { ...uncached, inputs: { data: 'first.out' } } };
const logOf = async (id: string) => (await readLog(db, id, {})).lines.map(({ text }) => text);
const say = (id: string) =>
  transact(core, (change) =>
    appendLog(change, id, {
      writer: 'w',
      sequence: 0,
      replica: null,
      lines: [{ time: 0, stream: 'STDOUT', text: 'said' }],
    }),
  );

async function team() {
  const scene = await world.team();
  const { project, projectId } = scene;
  let made = 0;
  return {
    ...scene,
    expire: async (ages: object) =>
      applyRetention(core, await world.change((change) => setRetention(change, project, ages))),
    left: async () =>
      [
        ...(await db.run.findMany({ where: { projectId }, orderBy: { createdAt: 'asc' } })),
        ...(await db.workload.findMany({ where: { projectId, kind: 'JOB' }, orderBy: { createdAt: 'asc' } })),
      ].map(({ id }) => id),
    /** One that ended ten days ago. */
    async oldRun(steps: object, request = {}) {
      const run = await scene.run({ spec: { steps }, ...request }, (step) => ({ out: `${project} ${step} ${++made}` }));
      expect(run.state).toBe('SUCCEEDED');
      await db.run.updateMany({ where: { projectId, finishedAt: { not: null } }, data: { finishedAt: daysAgo(10) } });
      return run;
    },
    async oldJob(days = 10) {
      const { id } = await world.submit(project);
      await db.workload.update({ where: { id }, data: { state: 'SUCCEEDED', finishedAt: daysAgo(days) } });
      const blob = await storeBlob(core, projectId, [Buffer.from(id)], 'runner');
      const tree = await internTree(db, projectId, [{ path: 'model.onnx', executable: false, ...blob }]);
      await db.output.create({ data: { workloadId: id, name: 'out', treeId: tree.id, isFolder: true, attempt: 1 } });
      await db.blobHold.deleteMany({ where: { projectId, holder: 'runner' } });
      await say(id);
      return id;
    },
  };
}

it('removes logs, outputs and jobs each at its own age, says so, and frees the bytes', async () => {
  const { project, projectId, oldJob, expire, left } = await team();
  const [ancient, old, older, fresh] = [await oldJob(31), await oldJob(2), await oldJob(8), await oldJob(0.9)];
  const { id: live } = await world.submit(project);
  const { digest } = await db.treeFile.findFirst({ where: { tree: { outputs: { some: { workloadId: older } } } } });
  await expire({});
  expect(await left()).toHaveLength(5);

  for (const _ of [1, 2]) await expire({ runs: '30d', outputs: '7d', logs: '1d' });
  expect((await left()).sort()).toEqual([old, older, fresh, live].sort());
  expect(await logOf(fresh)).toEqual(['said']);
  expect(await logOf(old)).toEqual([expect.stringMatching(/^This log expired on .*keeps logs for 1d\.$/)]);
  expect([await outputsExpiredAt(db, old), await outputsExpiredAt(db, older)]).toEqual([null, expect.any(Date)]);
  await expect(resolveUri(db, projectId, `jobs:/${older}/out`, 'uri')).rejects.toThrow(/outputs of .* expired on/);
  expect(await db.auditEvent.count({ where: { action: 'expire', name: { in: [ancient, old] } } })).toBe(2);
  await collectGarbage(core);
  await expect(core.blobs.read(digest)).rejects.toThrow('missing');
  expect(await db.blob.count({ where: { projectId } })).toBe(2);
});

it('keeps the jobs that a version, a deployment or a rerun needs, and all experiment runs', async () => {
  const { project, projectId, oldJob, expire, left } = await team();
  const [model, data, deployed, rerun, awaited, tracked] = await Array.fromAsync(Array(6), () => oldJob());
  await world.apply(
    project,
    manifest('Model', 'm', { uri: `jobs:/${model}/out` }),
    manifest('Deployment', 'd', { modelUri: `jobs:/${deployed}/out` }),
    manifest('Trigger', 'again', { rerun: { runs: [awaited] } }),
  );
  const { treeId } = await db.output.findFirst({ where: { workloadId: data } });
  const version = { version: 1, treeId, madeById: data, createdById: world.actor.id };
  await db.dataset.create({
    data: { id: 'ds', projectId, name: 'ds', versions: { create: { id: 'dsv', ...version } } },
  });
  const { id: again } = await world.change((change) => rerunJob(change, rerun));
  const run = {
    id: 'tracked',
    projectId,
    name: 'r',
    state: 'FINISHED',
    user: '',
    startTime: 0,
    tags: {},
    workloadId: tracked,
  };
  await db.experiment.create({ data: { id: 'e', projectId, number: 9, name: 'e', runs: { create: run } } });

  await expire({ runs: '1d', outputs: '1d', logs: '1d' });
  expect((await left()).sort()).toEqual([model, data, deployed, rerun, awaited, again].sort());
  expect(await db.output.count({ where: { workload: { projectId } } })).toBe(5);
  expect(await logOf(model)).toEqual(['said']);
  expect(await db.experimentRun.count({ where: { projectId } })).toBe(1);
});

it("frees a run's outputs, also where they were inputs, and neither a resume nor a pin takes them for empty", async () => {
  const { projectId, oldRun, expire, run } = await team();
  const steps = { first: { run: 'true' }, second: { run: 'true', inputs: { data: 'first.out' } } };
  const old = await oldRun(steps);
  await say(old.steps.first.id);
  await db.cacheEntry.updateMany({ where: { projectId }, data: { createdAt: daysAgo(29) } });
  await expire({ outputs: '7d', logs: '7d' });
  expect(await db.blob.count({ where: { projectId } })).toBe(0);
  expect(await logOf(old.steps.first.id)).toEqual([expect.stringContaining('expired')]);
  await expect(run({ spec: { steps }, pin: [{ step: 'first', run: old.id }] })).rejects.toThrow('expired');
  expect((await oldRun(steps, { resume: old.id })).executed).toEqual(['first', 'second']);
});

it("keeps a job whose output led to a version, but not that job's log", async () => {
  const { project, oldJob, oldRun, expire, left } = await team();
  const [prepare] = [await oldJob(), await oldJob()];
  const run = await oldRun({ fit: { ...uncached, inputs: { data: `jobs:/${prepare}/out` } } });
  await world.apply(project, manifest('Model', 'm', { uri: `steps:/${run.steps.fit.id}/out` }));
  await expire({ runs: '1d', logs: '1d' });
  expect(await left()).toEqual([run.id, prepare]);
  expect(await logOf(prepare)).toEqual([expect.stringContaining('expired')]);
});

it('keeps a run for as long as its cache entries live', async () => {
  const { projectId, oldRun, expire, left } = await team();
  const usual = await oldRun({ a: { run: 'true' } });
  const brief = await oldRun({ b: { run: 'true', forEach: [1], cache: true, cacheTtl: '2d12h' } });
  for (const [days, kept] of [
    [2.4, [usual.id, brief.id]],
    [2.6, [usual.id]],
    [28.1, []],
  ]) {
    await db.cacheEntry.updateMany({ where: { projectId }, data: { createdAt: daysAgo(days) } });
    await expire({ runs: '1d' });
    expect(await left()).toEqual(kept);
  }
});

it('takes a run together with those it called, unless one of them made a version', async () => {
  const { project, oldRun, expire, left } = await team();
  await world.apply(project, manifest('Pipeline', 'inner', { steps: { fit: uncached } }));
  const [kept] = [await oldRun({ call: { pipeline: 'inner' } }), await oldRun({ call: { pipeline: 'inner' } })];
  const fit = await db.step.findFirst({ where: { run: { callerId: kept.steps.call.id } } });
  await world.apply(project, manifest('Model', 'm', { uri: `steps:/${fit.id}/out` }));
  await expire({ runs: '1d' });
  expect(await left()).toEqual([kept.id, fit.runId]);
});

it.each(['pin', 'resume'])('keeps a run for a %s that is being started, until that has ended', async (how) => {
  const { project, oldRun, expire, left, drive } = await team();
  const old = await oldRun(chain);
  const request = how === 'pin' ? { pin: [{ step: 'first', run: old.id }] } : { resume: old.id };
  const { live, expiring } = await world.change(async (change) => {
    const live = await startRun(change, { project, pipeline: 'flow', spec: { steps: chain }, ...request });
    const expiring = expire({ runs: '1d', outputs: '1d' });
    await someoneWaits(db);
    return { live, expiring };
  });
  await expiring;
  expect(await left()).toEqual([old.id, live.id]);
  expect(await drive(live.id, () => ({ out: 'new' }))).toMatchObject({ state: 'SUCCEEDED' });
  await expire({ runs: '1d' });
  expect(await left()).toEqual([live.id]);
});

it("is for the group's admins to change, and takes no number without a unit", async () => {
  const { project, groupId, expire } = await team();
  await expire({ logs: '30d' });
  const member = { ...world.actor, isAdmin: false, roles: new Map([[groupId, 'MEMBER']]) };
  const apply = (spec: object) =>
    applyManifests(core, member, {
      manifests: [{ document: manifest('Project', project, { group: project, ...spec }) }],
    });
  await apply({ description: 'new', retention: { logs: '30d' } });
  for (const retention of [undefined, { logs: '1d' }])
    await expect(apply({ retention })).rejects.toThrow("only the group's admins");
  for (const runs of [30, '7200', '5m', 'soon']) await expect(expire({ runs })).rejects.toThrow('runs: must be an age');
});

it('keeps what a pipeline names', async () => {
  const { project, oldJob, expire, left } = await team();
  const named = await oldJob();
  await oldJob();
  await world.apply(
    project,
    manifest('Pipeline', 'p', { steps: { a: { run: 'true', inputs: { base: `jobs:/${named}/out` } } } }),
  );
  await expire({ outputs: '1d' });
  await expire({ runs: '1d' });
  expect([await left(), await outputsExpiredAt(db, named)]).toEqual([[named], null]);
});
