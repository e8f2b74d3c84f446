import { describe, expect, it } from 'vitest';
import { cancelJob } from '../src/jobs/jobs.ts';
import { killTrigger, pauseTrigger, rerunRuns, resumeTrigger } from '../src/triggers/control.ts';
import { calendarOf } from '../src/triggers/progress.ts';
import { PAGE_SIZE } from '../src/triggers/slots.ts';
import { specOf } from '../src/workloads/workload.ts';
import { expr, fail } from './support/runs.ts';
import { FLOW, openTriggers } from './support/triggers.ts';

const world = await openTriggers();
const { db } = world;

const days = (count: number) => ({
  cron: '0 9 * * *',
  backfill: { start: '2026-01-01T09:00:00Z', end: `2026-01-0${count}T09:00:00Z` },
});

describe('a backfill', () => {
  it('of 7 days and 2 sets makes 14 runs, each as of its slot, and applying it again makes none', async () => {
    const team = await world.team();
    const spec = {
      ...days(7),
      params: { size: 5 },
      parameterSets: { a: { env: { REGION: 'a' } }, b: { params: { size: 9 } } },
    };
    await team.trigger(spec);
    expect(await team.progress()).toMatchObject({ total: 14, running: 10, pending: 4 });
    const seen = [];
    const note = (_, { env }) => void seen.push(`${env.SLIPWAY_TIME} ${env.REGION}`);
    await team.finish(note);
    await team.finish(note);
    const times = [1, 2, 3, 4, 5, 6, 7].map((day) => `2026-01-0${day}T09:00:00.000Z`);
    expect(seen.sort()).toEqual(times.flatMap((time) => [`${time} a`, `${time} undefined`]));
    expect((await team.firings()).slice(0, 2).map(({ run }) => run.params.size)).toEqual([5, 9]);
    expect((await team.trigger(spec)).action).toBe('UNCHANGED');
    expect([await team.read(), await team.live()]).toMatchObject([
      { state: 'SUCCEEDED', message: 'All 14 succeeded.' },
      [],
    ]);
  });

  it("never gets another day's or another set's cached result", async () => {
    const team = await world.team({
      steps: { daily: { run: 'true', cache: true, usesTime: true }, any: { run: 'true', cache: true } },
    });
    await team.trigger({
      ...days(2),
      maxConcurrency: 1,
      parameterSets: { a: { env: { A: 'a' } }, b: { env: { A: 'b' } } },
    });
    const executed = [];
    for (let round = 0; round < 4; round++) executed.push((await team.finish()).join());
    expect(executed).toEqual(['any,daily', 'any,daily', 'daily', 'daily']);
  });

  it('that is huge is counted whole and written a page at a time', async () => {
    const team = await world.team();
    await team.trigger({
      cron: '* * * * *',
      timeZone: 'Europe/Berlin',
      backfill: { start: '2025-01-01', end: '2025-12-31' },
      maxConcurrency: 2,
    });
    expect([(await team.firings()).length, await team.progress()]).toMatchObject([
      PAGE_SIZE,
      { total: 525_600, running: 2 },
    ]);
    const calendar = await calendarOf(db, await team.read(), 2025);
    expect(calendar).toHaveLength(365);
    expect(calendar[0]).toMatchObject({ date: '2025-01-01', progress: { total: 1440, running: 2, pending: 1438 } });
    expect(calendar.find(({ date }) => date === '2025-03-30').progress.total).toBe(1380);
    await team.act(killTrigger);
    await team.finish();
    expect([await team.read(), await team.progress()]).toMatchObject([{ state: 'KILLED' }, { cancelled: 525_600 }]);
  });

  it('never has more than maxConcurrency going, with passes that race, and that wins over batches', async () => {
    const team = await world.team();
    const [{ id }] = await team.apply('Trigger', 't', {
      pipeline: 'flow',
      ...days(5),
      maxConcurrency: 2,
      batchSize: 4,
      wait: '1h',
    });
    await Promise.all(Array.from({ length: 5 }, () => world.pass(id)));
    expect(await team.live()).toHaveLength(2);
    await team.finish();
    expect(await team.progress()).toMatchObject({ succeeded: 2, running: 2, pending: 1 });
  });

  it('in batches waits between them, and not for their runs', async () => {
    const team = await world.team();
    await team.trigger({ ...days(5), batchSize: 2, wait: '10m' });
    expect((await team.read()).dueAt).toEqual(new Date('2026-06-01T00:10:30Z'));
    const counts = [];
    for (const time of ['00:10:29', '00:10:30', '00:20:29', '00:20:30']) {
      await team.settle(`06-01T${time}`);
      counts.push((await team.live()).length);
    }
    expect(counts).toEqual([2, 4, 4, 5]);
  });

  it('that is paused goes on where it stood', async () => {
    const team = await world.team();
    await team.trigger({ ...days(2), overlap: 'queue' });
    await team.act(pauseTrigger);
    await team.finish();
    expect(await team.story()).toEqual(['09:00 SUCCEEDED', '09:00 PENDING']);
    await team.act(resumeTrigger);
    await team.finish();
    expect((await team.read()).state).toBe('SUCCEEDED');
  });

  it('whose window is moved runs only the slots that are new', async () => {
    const team = await world.team();
    await team.trigger(days(2));
    await team.finish((_, { env }) => (env.SLIPWAY_TIME.includes('01-01') ? fail() : {}));
    expect(await team.read()).toMatchObject({ state: 'FAILED', message: '1 of 2 did not succeed.' });
    await team.trigger({ cron: '0 9 * * *', backfill: { start: '2026-01-02', end: '2026-01-03' } });
    expect(await team.finish()).toEqual(['work']);
    expect([await team.read(), await team.progress()]).toMatchObject([
      { state: 'SUCCEEDED' },
      { total: 2, succeeded: 2 },
    ]);
  });

  it('fails only the slot that cannot start, and a resume tries that again', async () => {
    const team = await world.team();
    await world.put(team.project, '2026-01-02.csv', 'x');
    await team.trigger({
      ...days(2),
      pipeline: undefined,
      job: { run: 'true', inputs: { data: `files:///${expr('slot.date')}.csv` } },
    });
    const [first, second] = await team.firings();
    expect([first.message, second.state]).toEqual([
      expect.stringContaining('no file or folder "2026-01-01.csv"'),
      'RUNNING',
    ]);
    await world.change((change) => cancelJob(change, second.jobId));
    await team.settle();
    await world.put(team.project, '2026-01-01.csv', 'x');
    expect((await team.act(resumeTrigger)).state).toBe('RUNNING');
    expect(await team.story()).toEqual(['09:00 RUNNING', '09:00 CANCELLED CANCELLED']);

    await world.change((change) => rerunRuns(change, { project: team.project, trigger: 't', name: 'again' }));
    await team.settle();
    expect(specOf(await world.workload((await team.firings('again'))[0].jobId)).time).toBe('2026-01-02T09:00:00.000Z');
  });
});

describe('a batch rerun', () => {
  const steps = { a: { run: 'true' }, b: { run: 'true', needs: ['a'] }, c: { run: 'true', needs: ['b'] } };

  async function afterFailures() {
    const team = await world.team({ ...FLOW, steps });
    await team.trigger({ ...days(2), env: { KEPT: 'yes' } });
    await team.finish((step) => (step === 'c' ? fail() : {}));
    const rerun = (request: object) =>
      world.change((change) => rerunRuns(change, { project: team.project, name: 'again', ...request }));
    return { ...team, rerun };
  }

  it.each([
    [{}, 'c', 'SUCCEEDED'],
    [{ from: ['b'] }, 'bc', 'SUCCEEDED'],
    [{ mode: 'restart' }, 'abc', 'SUCCEEDED'],
    [{ from: ['b'], upTo: ['b'] }, 'b', 'FAILED'],
  ])('with %j executes %s, and leaves the backfill %s', async (request, executed, state) => {
    const team = await afterFailures();
    await team.rerun({ trigger: 't', maxConcurrency: 1, ...request });
    await team.settle();
    const given = new Set();
    const note = (_, { env }) => void given.add(`${env.SLIPWAY_TIME.slice(5, 10)} ${env.KEPT}`);
    expect([(await team.finish(note)).join(''), (await team.finish(note)).join('')]).toEqual([executed, executed]);
    expect([...given]).toEqual(['01-01 yes', '01-02 yes']);
    expect([(await team.read('again')).state, (await team.read()).state]).toEqual(['SUCCEEDED', state]);
  });

  it('takes no slot that is being repeated, and goes on from the latest try', async () => {
    const team = await afterFailures();
    await team.rerun({ trigger: 't', maxConcurrency: 1 });
    await team.settle();
    await expect(team.rerun({ trigger: 't', name: 'twice' })).rejects.toThrow('not being repeated already');
    await team.finish(() => fail());
    await team.finish();
    const { spec } = await team.rerun({ trigger: 't', name: 'third' });
    expect(spec.rerun.runs).toEqual([(await team.firings('again'))[0].runId]);
  });

  it('is refused whole, with the cause', async () => {
    const team = await afterFailures();
    const [{ runId }] = await team.firings();
    const { id: live } = await team.start({});
    const [{ runId: others }] = await (await afterFailures()).firings();
    await expect(team.rerun({ runs: [runId, live] })).rejects.toThrow(`${live} has not ended`);
    await expect(team.rerun({ runs: [others] })).rejects.toThrow('no run or job in this project');
    await expect(team.rerun({ runs: [runId], from: ['d'] })).rejects.toThrow('"flow" has no step "d"');
    expect(await team.read('again')).toBeNull();
  });
});
