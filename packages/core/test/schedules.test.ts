import { triggerSpecSchema } from '@slipway/specs/triggers';
import { describe, expect, it } from 'vitest';
import { releaseUnused } from '../src/artifacts/quota.ts';
import { transact } from '../src/change.ts';
import { deletePipeline } from '../src/pipelines/pipelines.ts';
import { findUnsettled } from '../src/queue/unsettled.ts';
import { advanceTrigger } from '../src/triggers/advance.ts';
import { applyTrigger } from '../src/triggers/apply.ts';
import { deleteTrigger, killTrigger, pauseTrigger, resumeTrigger, runTrigger } from '../src/triggers/control.ts';
import { specOf } from '../src/workloads/workload.ts';
import { expr } from './support/runs.ts';
import { FLOW, openTriggers } from './support/triggers.ts';

const world = await openTriggers();
const { core, db } = world;

async function hourly(spec = {}) {
  const team = await world.team();
  await team.trigger({ cron: '@hourly', ...spec });
  return team;
}

describe('a schedule', () => {
  it('fires at its slot and not before, with the slot as logical time, and the sweep finds it then', async () => {
    const team = await hourly({ timeZone: 'America/New_York', params: { size: 3 }, env: { DAY: expr('slot.date') } });
    const isSwept = async () => (await findUnsettled(db)).some(({ subject }) => subject === 'trigger');
    expect(await isSwept()).toBe(false);
    await team.settle('06-01T00:59:59.999');
    expect([await team.story(), await isSwept()]).toEqual([[], true]);
    await team.settle('06-01T01:00:07');
    const plans = [];
    await team.finish((_, plan) => void plans.push(plan));
    expect(plans).toMatchObject([{ env: { SLIPWAY_TIME: '2026-06-01T01:00:00.000Z', DAY: '2026-05-31' } }]);
    expect(await team.firings()).toMatchObject([{ state: 'SUCCEEDED', run: { params: { size: 3 } } }]);
  });

  it('fires a slot once, with passes that race, one that dies, and a clock that goes back', async () => {
    const team = await hourly({ overlap: 'allow' });
    const { id, nextSlot } = await team.read();
    world.setClock('06-01T01:00');
    const dying = transact(core, (change) =>
      advanceTrigger(change, core.keys, id).then(() => Promise.reject('killed')),
    );
    await Promise.allSettled([dying, ...Array.from({ length: 5 }, () => world.pass(id))]);
    await db.trigger.update({ where: { id }, data: { nextSlot } });
    await team.settle();
    expect([await team.story(), (await team.live()).length]).toEqual([['01:00 RUNNING'], 1]);
  });

  it('makes one run on the day that has its time twice, and one on the day that lacks it', async () => {
    for (const day of ['03-29', '10-25']) {
      world.setClock(`${day}T00:00`);
      const team = await hourly({ cron: '30 2 * * *', timeZone: 'Europe/Berlin', overlap: 'allow' });
      for (const time of ['00:30', '01:00', '01:30', '02:30']) await team.settle(`${day}T${time}`);
      expect(await team.story()).toEqual([day === '03-29' ? '01:00 RUNNING' : '00:30 RUNNING']);
    }
  });

  it('submits a job with its source, and keeps that source', async () => {
    const team = await world.team();
    const sourceTreeId = await team.source({ 'main.py': '' });
    const job = { run: 'python main.py', source: '.', env: { A: 'own', B: 'own' } };
    const spec = { job, interval: '15m', parameterSets: { eu: { env: { B: expr('slot.set') } } } };
    await world.change((change) =>
      applyTrigger(change, team.project, 't', triggerSpecSchema.parse(spec), sourceTreeId),
    );
    await releaseUnused(db, team.projectId);
    await team.settle('06-01T00:15');
    const workload = await db.workload.findFirst({ where: { projectId: team.projectId }, include: { mounts: true } });
    expect(specOf(workload)).toMatchObject({ time: '2026-06-01T00:15:00.000Z', env: { A: 'own', B: 'eu' } });
    expect(workload.mounts).toMatchObject([{ treeId: sourceTreeId }]);
    expect(await team.act(killTrigger)).toMatchObject({ state: 'KILLED' });
    expect(await team.story()).toEqual(['00:15 CANCELLED CANCELLED']);
  });
});

it.each([
  ['allow', ['01:00 RUNNING', '02:00 RUNNING', '03:00 RUNNING'], []],
  ['skip', ['01:00 RUNNING', '02:00 SKIPPED OVERLAP', '03:00 SKIPPED OVERLAP'], []],
  ['queue', ['01:00 RUNNING', '02:00 PENDING', '03:00 PENDING'], [2]],
  ['replace', ['01:00 RUNNING', '02:00 SKIPPED REPLACED', '03:00 PENDING'], [3]],
])('overlap: %s', async (overlap, story, hoursAfter) => {
  const team = await hourly({ overlap });
  for (const hour of ['01', '02', '03']) await team.settle(`06-01T${hour}:00`);
  expect(await team.story()).toEqual(story);
  await team.finish();
  expect((await team.firings())[0].state).toBe(overlap === 'replace' ? 'CANCELLED' : 'SUCCEEDED');
  expect((await team.live()).map(({ logicalTime }) => logicalTime.getUTCHours())).toEqual(hoursAfter);
});

it('each parameter set overlaps only with itself', async () => {
  const team = await hourly({ parameterSets: { quick: {}, slow: { env: { SLOW: '1' } } } });
  await team.settle('06-01T01:00');
  await team.finish((_, { env }) => (env.SLOW ? 'hang' : {}));
  await team.settle('06-01T02:00');
  expect(await team.story()).toEqual(['01:00 SUCCEEDED', '01:00 RUNNING', '02:00 RUNNING', '02:00 SKIPPED OVERLAP']);
});

describe('after downtime', () => {
  it.each([
    [{ catchUp: 'none' }, '04:30', ['04:00 SKIPPED MISSED']],
    [{ catchUp: 'none' }, '04:02', ['03:00 SKIPPED MISSED', '04:00 RUNNING']],
    [{}, '04:30', ['03:00 SKIPPED MISSED', '04:00 RUNNING']],
    [{}, '04:02', ['03:00 SKIPPED MISSED', '04:00 RUNNING']],
    [{ catchUp: 'all' }, '03:02', ['01:00 RUNNING', '02:00 PENDING', '03:00 PENDING']],
    [{ catchUp: 'all', catchUpLimit: 2 }, '04:30', ['02:00 SKIPPED MISSED', '03:00 RUNNING', '04:00 PENDING']],
  ])('%j at %s', async (spec, time, story) => {
    const team = await hourly(spec);
    await team.settle(`06-01T${time}`);
    expect(await team.story()).toEqual(story);
  });

  it('of half a year, a schedule of every second is capped and paced', async () => {
    const team = await hourly({ cron: undefined, interval: '1s', catchUp: 'all', overlap: 'allow', maxConcurrency: 3 });
    await team.settle('12-01T00:00');
    expect(await team.progress()).toMatchObject({ running: 3, pending: 98, skipped: 1, total: 102 });
    expect((await team.firings())[0].message).toBe('It was missed, as were all from 2026-06-01T00:00:31.000Z on.');
  });
});

describe('people', () => {
  it('pause it, run it meanwhile, and resume it without a replay', async () => {
    const team = await hourly({ catchUp: 'all', overlap: 'allow' });
    expect(await team.act(pauseTrigger)).toMatchObject({ state: 'PAUSED', message: 'Paused by admin.' });
    await team.settle('06-01T05:10');
    expect(await team.act(runTrigger)).toMatchObject([{ cause: 'MANUAL', state: 'RUNNING' }]);
    expect(await team.trigger({ cron: '@hourly', catchUp: 'all', overlap: 'allow', env: { A: 'a' } })).toMatchObject({
      action: 'UPDATED',
    });
    expect((await team.read()).state).toBe('PAUSED');
    await team.act(resumeTrigger);
    await team.settle('06-01T06:00');
    expect(await team.story()).toEqual(['05:10 RUNNING', '06:00 RUNNING']);
  });

  it('kill it, which ends its runs after their exit handlers, and for good', async () => {
    const team = await world.team({ ...FLOW, onExit: { tidy: { run: 'true' } } });
    await team.trigger({ cron: '@hourly', overlap: 'queue' });
    for (const hour of ['01', '02']) await team.settle(`06-01T${hour}:00`);
    expect((await team.act(killTrigger)).state).toBe('PENDING_KILL');
    await expect(team.act(deleteTrigger)).rejects.toThrow('still stopping its runs');
    expect(await team.finish(() => 'hang')).toEqual(['tidy']);
    expect([(await team.read()).state, (await team.live())[0].state]).toEqual(['PENDING_KILL', 'RUNNING']);
    await team.finish();
    await team.trigger({ cron: '* * * * *' });
    await team.settle('06-01T03:00');
    expect([(await team.read()).state, ...(await team.story())]).toEqual([
      'KILLED',
      '01:00 CANCELLED CANCELLED',
      '02:00 CANCELLED KILLED',
    ]);
    for (const deed of [pauseTrigger, resumeTrigger, runTrigger])
      await expect(team.act(deed)).rejects.toThrow('was killed');
  });

  it('delete it, and its runs go on', async () => {
    const team = await hourly();
    await team.act(runTrigger);
    await expect(world.change((change) => deletePipeline(change, team.project, 'flow'))).rejects.toThrow(
      'used by: trigger t',
    );
    await team.act(deleteTrigger);
    expect([await team.read(), await team.finish()]).toEqual([null, ['work']]);
  });
});

describe('revisions', () => {
  it('one trigger keeps to its own, and another follows the newest', async () => {
    const team = await hourly({ revision: 1 });
    await team.trigger({ cron: '@hourly' }, 'follows');
    await team.apply('Pipeline', 'flow', { ...FLOW, steps: { other: { run: 'true' } } });
    await team.settle('06-01T01:00');
    expect([(await team.firings())[0].run.revision, (await team.firings('follows'))[0].run.revision]).toEqual([1, 2]);
    expect((await team.finish()).sort()).toEqual(['other', 'work']);
  });

  it('one that no longer fits makes it INVALID, until that is mended', async () => {
    const team = await hourly({ params: { size: 2 } });
    await team.apply('Pipeline', 'flow', { steps: FLOW.steps });
    await team.settle();
    expect(await team.read()).toMatchObject({
      state: 'INVALID',
      message: expect.stringContaining('no parameter "size"'),
    });
    await expect(team.act(resumeTrigger)).rejects.toThrow('no parameter "size"');
    await team.settle('06-01T02:30');
    await team.apply('Pipeline', 'flow', FLOW);
    await team.settle();
    expect([(await team.read()).state, ...(await team.story())]).toEqual([
      'RUNNING',
      '01:00 SKIPPED MISSED',
      '02:00 RUNNING',
    ]);
  });

  it('an owner who has left makes it INVALID, until someone else resumes it', async () => {
    const team = await hourly();
    const owner = await db.user.create({ data: { id: 'usr-left', username: 'left' } });
    await db.trigger.updateMany({ where: { projectId: team.projectId }, data: { ownerId: owner.id } });
    await team.settle('06-01T01:00');
    expect((await team.read()).message).toContain('left, whom its runs act as, may no longer work in this project');
    expect(await team.act(resumeTrigger)).toMatchObject({ state: 'RUNNING', ownerId: world.actor.id });
    expect(await team.story()).toEqual(['01:00 RUNNING']);
  });

  it('a declared trigger comes, changes and goes with its pipeline', async () => {
    const team = await world.team({ ...FLOW, triggers: { nightly: { cron: '@daily' } } });
    await team.act(pauseTrigger, 'flow-nightly');
    const needy = { ...FLOW, params: { more: { type: 'string' } }, triggers: { nightly: { cron: '@daily' } } };
    await expect(team.apply('Pipeline', 'flow', needy)).rejects.toThrow('triggers.nightly.params.more: is required');
    await team.apply('Pipeline', 'flow', {
      ...FLOW,
      triggers: { nightly: { cron: '0 3 * * *' }, often: { interval: '1m' } },
    });
    expect(await team.read('flow-nightly')).toMatchObject({ state: 'PAUSED', nextSlot: new Date('2026-06-01T03:00Z') });
    await expect(team.trigger({ cron: '@daily' }, 'flow-often')).rejects.toThrow('Change it there');
    await expect(team.act(deleteTrigger, 'flow-often')).rejects.toThrow('Remove it there');
    await team.apply('Pipeline', 'flow', { ...FLOW, triggers: { often: { interval: '1m' } } });
    expect(await team.read('flow-nightly')).toBeNull();
    await world.change((change) => deletePipeline(change, team.project, 'flow'));
    expect(await team.read('flow-often')).toBeNull();
  });
});

it.each([
  [{ pipeline: 'flwo' }, /no pipeline "flwo".*"flow"/],
  [{ revision: 7 }, 'The newest is 1'],
  [{ parameterSets: { big: { params: { size: 'large' } } } }, 'parameterSets.big.params.size: must be a whole number'],
  [{ env: { KEY: { secret: 'gone' } } }, 'env.KEY: there is no secret "gone"'],
  [{ pipeline: undefined, job: { run: 'true', instanceType: 'huge' } }, /job\.instanceType: .*"huge"/],
  [{ pipeline: undefined, job: { run: 'true', source: '.' } }, 'job.source: must be uploaded first'],
  [{ notifications: [{ events: ['run.failed'], slack: { secret: 'gone' } }] }, 'notifications.0.slack.secret'],
])('refuses %j when it is applied', async (spec, message) => {
  await expect(hourly(spec)).rejects.toThrow(message);
});
