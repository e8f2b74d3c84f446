import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import * as fc from 'fast-check';
import { beforeEach, expect, it } from 'vitest';
import { detailCsv, summaryCsv } from '../src/usage/csv.ts';
import { openLedger } from '../src/usage/ledger.ts';
import { sumUsage } from '../src/usage/report.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { db } = world;
const HOUR = 3_600_000;

const setZone = (timeZone: string) => world.apply(null, manifest('Settings', 'system', { timeZone }));
const report = async (request, by) => sumUsage(db, await openLedger(world, request), by);
const csv = async (write, request) => text(write(db, await openLedger(world, request)));

function rowOf(from, to, more = {}) {
  const owners = { groupId: 'g', projectId: 'p', userId: 'u', groupName: 'vision', projectName: 'p', username: 'u' };
  const size = { instanceType: 'big', millicores: 2000, memoryBytes: 8 * 2 ** 30, gpus: 1, replicas: 1 };
  return {
    kind: 'JOB',
    workloadName: 'train',
    ...owners,
    ...size,
    startedAt: new Date(from),
    endedAt: to && new Date(to),
    ...more,
  };
}
const record = (...args) => db.reservation.create({ data: rowOf(...args) });

beforeEach(async () => {
  await db.reservation.deleteMany();
  await db.price.deleteMany();
  await setZone('UTC');
});

it("splits work at the month's end in the installation's time zone", async () => {
  await record('2026-01-31T20:00:00Z', '2026-02-01T03:00:00Z');
  const months = { from: '2026-01', to: '2026-02' };
  expect(await report(months, ['month'])).toMatchObject([
    { month: '2026-01', hours: 4, cpuHours: 8, memoryGibHours: 32, gpuHours: 4, cost: null, running: false },
    { month: '2026-02', hours: 3 },
  ]);
  await setZone('Asia/Kolkata');
  expect(await report(months, ['month'])).toMatchObject([{ month: '2026-02', hours: 7 }]);
  await setZone('Europe/Berlin');
  expect(await report({ to: '2026-01' }, [])).toMatchObject([{ hours: 3 }]);
});

it('gives a day on which the clocks change its 23 hours, and a leap February its 29 days', async () => {
  await setZone('Europe/Berlin');
  await record('2024-01-15T00:00:00Z', '2024-04-15T00:00:00Z');
  expect(await report({ from: '2024-02', to: '2024-03' }, ['month'])).toMatchObject([
    { hours: 29 * 24 },
    { hours: 31 * 24 - 1 },
  ]);
  expect((await report({ to: '2024-03' }, ['day'])).slice(-2)).toMatchObject([
    { hours: 24 },
    { day: '2024-03-31', hours: 23 },
  ]);
});

it('agrees with counting every quarter of an hour by the calendar', async () => {
  const start = Date.parse('2025-02-20T00:00:00Z');
  const span = fc.tuple(fc.integer({ min: 0, max: 4000 }), fc.integer({ min: 1, max: 2000 }));
  const zones = fc.constantFrom('UTC', 'America/New_York', 'Asia/Tehran', 'Australia/Lord_Howe', 'America/Santiago');
  const property = fc.asyncProperty(zones, fc.array(span, { minLength: 1, maxLength: 3 }), async (timeZone, spans) => {
    await db.reservation.deleteMany();
    await setZone(timeZone);
    const calendar = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short' });
    const counted = {};
    for (const [first, length] of spans) {
      await record(start + (first * HOUR) / 4, start + ((first + length) * HOUR) / 4);
      for (let quarter = first; quarter < first + length; quarter++) {
        const day = calendar.format(start + (quarter * HOUR) / 4);
        for (const period of [day, day.slice(0, 7)]) counted[period] = (counted[period] ?? 0) + 0.25;
      }
    }
    const months = { from: '2025-02', to: '2025-05' };
    const rows = [...(await report(months, ['day'])), ...(await report(months, ['month']))];
    expect(Object.fromEntries(rows.map((row) => [row.day ?? row.month, row.hours]))).toEqual(counted);
  });
  await fc.assert(property, { seed: 4, numRuns: 25 });
});

it('counts running work up to now', async () => {
  const since = Date.now() - 2 * HOUR;
  await record(since, null);
  const [{ hours, running }] = await report({ from: new Date(since).toISOString().slice(0, 7) }, []);
  expect(running).toBe(true);
  expect(hours).toBeGreaterThanOrEqual(2);
  expect(hours).toBeLessThanOrEqual((Date.now() - since) / HOUR);
});

it('prices every replica at the price of the time', async () => {
  for (const pricePerHour of [2, 2, 5])
    await world.apply(null, manifest('InstanceType', 'big', { cpu: 1, memory: '1Gi', pricePerHour }));
  const [old, current, ...others] = await db.price.findMany({ orderBy: { id: 'asc' } });
  expect([old.endedAt, current.endedAt, others]).toEqual([current.startedAt, null, []]);
  const at = (hour: number) => new Date(Date.UTC(2026, 0, 1, hour));
  await db.price.update({ where: { id: old.id }, data: { startedAt: at(1), endedAt: at(3) } });
  await db.price.update({ where: { id: current.id }, data: { startedAt: at(3) } });
  await record(at(0), at(4), { replicas: 3, kind: 'DEPLOYMENT' });
  expect(await report({ to: '2026-01' }, ['kind'])).toMatchObject([{ kind: 'DEPLOYMENT', cost: 3 * (2 * 2 + 1 * 5) }]);
});

it('writes a summary and a detail that add up alike, past one batch', async () => {
  const many = Array.from({ length: 1100 }, () => rowOf('2026-01-31T23:30:00Z', '2026-02-01T00:15:00Z'));
  await db.reservation.createMany({ data: [rowOf('2026-01-02', '2026-01-03'), ...many] });
  const months = { from: '2026-01', to: '2026-02' };
  expect((await csv(summaryCsv, months)).split('\r\n')).toEqual([
    '\ufeffreport_month,group,user,component,cpu_core_hours,gpu_core_hours,gb_memory_hours,usage_hours,running,cost,currency',
    '2026-01,vision,u,job,1148,574,4592,574,false,,',
    '2026-02,vision,u,job,550,275,2200,275,false,,',
    '',
  ]);
  const detail = parse(await csv(detailCsv, months), { columns: true, bom: true });
  expect(detail).toHaveLength(2201);
  expect(detail.reduce((sum, row) => sum + Number(row.usage_hours), 0)).toBe(574 + 275);
  expect(detail[2]).toMatchObject({
    report_month: '2026-02',
    start_time: '2026-02-01T00:00:00.000Z',
    instance_cpu_core: '2',
  });
});

it('writes no cell that a spreadsheet would run', async () => {
  const names = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', 'a;=1', 'say "hi",\nthere'];
  for (const workloadName of names) await record('2026-01-02', '2026-01-03', { workloadName });
  const written = await csv(detailCsv, { to: '2026-01' });
  expect(parse(written, { columns: true }).map((row) => row.component_name)).toEqual([
    ...names.slice(0, 5).map((name) => `'${name}`),
    ...names.slice(5),
  ]);
  expect(written).toContain('"a;=1"');
});

it.each([
  [{ to: '2026-13' }, 'to: must be a month'],
  [{ from: '2026-02', to: '2026-01' }, 'from: must not be after 2026-01'],
  [{ from: '2001-01', to: '2026-01' }, 'at most 120 months'],
])('refuses the period %j', async (request, message) => {
  await expect(openLedger(world, request)).rejects.toThrow(message);
});
