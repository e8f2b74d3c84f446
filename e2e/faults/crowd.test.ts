import { cancelJob } from '@slipway/core/jobs/jobs';
import { expect, it } from 'vitest';
import { spawnWorker } from '../../apps/worker/test/support/workers.ts';
import { manifest, openWorld } from '../../packages/core/test/support/world.ts';

const world = await openWorld();
const { db } = world;

// Every reservation and release that commits, in order, so that no moment between two looks goes unseen.
await db.$executeRaw`CREATE TABLE moves (id serial, "groupId" text, millicores bigint)`;
await db.$executeRaw`CREATE FUNCTION note_move() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  INSERT INTO moves ("groupId", millicores) VALUES (NEW."groupId", CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END * NEW.millicores);
  RETURN NULL; END $$`;
await db.$executeRaw`CREATE TRIGGER note AFTER INSERT OR UPDATE OF "endedAt" ON "Reservation" FOR EACH ROW EXECUTE FUNCTION note_move()`;

async function peakCores(...teams) {
  const [{ peak }] = await db.$queryRaw`
    SELECT max(held)::int / 1000 AS peak FROM (
      SELECT sum(millicores) OVER (ORDER BY id) AS held FROM moves WHERE "groupId" = ANY(${teams.map(({ groupId }) => groupId)}::text[])
    ) AS running`;
  return peak;
}

/** Submits 200 jobs at once to three workers, cancels some, and kills a worker each time 30 more have ended. */
async function crowd(teamFor: (index: number) => { name: string }) {
  const workers = [spawnWorker(world), spawnWorker(world), spawnWorker(world)];
  const jobs = await Promise.all(Array.from({ length: 200 }, (_, index) => world.submit(teamFor(index).name)));
  const ended = () => db.workload.count({ where: { id: { in: jobs.map(({ id }) => id) }, finishedAt: { not: null } } });
  for (let round = 0; round < 3; round++) {
    await expect.poll(ended, { timeout: 120_000 }).toBeGreaterThanOrEqual(30 * (round + 1));
    await workers[round]();
    workers[round] = spawnWorker(world);
    for (const { id } of await db.workload.findMany({ where: { state: 'STARTING' }, take: 2 })) {
      await world.change((change) => cancelJob(change, id));
    }
  }
  await expect.poll(ended, { timeout: 120_000, interval: 250 }).toBe(200);
  expect(await db.workload.count({ where: { state: 'FAILED' } })).toBe(0);
  expect(await db.reservation.count({ where: { endedAt: null } })).toBe(0);
}

it('never exceeds a quota, with 200 submissions at once, three workers and kills', { timeout: 300_000 }, async () => {
  const team = await world.team({ quota: { cpu: 8 } });
  await crowd(() => team);
  expect(await peakCores(team)).toBe(8);
});

it('nor a quota plus its borrowLimit, nor all quotas together', { timeout: 300_000 }, async () => {
  // Otherwise the first test's group would lend too.
  await world.apply(null, manifest('Group', 'team-1', {}));
  const borrower = await world.team({ quota: { cpu: 4 }, borrowLimit: { cpu: 5 } });
  const lender = await world.team({ quota: { cpu: 6 } });
  await crowd((index) => (index % 5 === 4 ? lender : borrower));
  expect(await peakCores(borrower)).toBe(9);
  expect(await peakCores(lender)).toBeLessThanOrEqual(6);
  expect(await peakCores(borrower, lender)).toBeLessThanOrEqual(10);
});
