/** Removes the jobs, runs, logs and outputs that are older than their project keeps them. */
import { setTimeout as delay } from 'node:timers/promises';
import { Prisma, type Project, type Queries } from '@slipway/db';
import { type Retention, toSeconds } from '@slipway/specs';
import { forgetSpentHolds, releaseUnused } from '../artifacts/release.ts';
import { auditAs, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { retentionOf } from '../projects/projects.ts';
import { anyStep, familyOf, jobNeeds, type Needs, runNeeds } from './needs.ts';
import { LOG_NOTE_WRITER, removeLogs, removeOutputs, removeWhole } from './remove.ts';

const { sql } = Prisma;
type Sql = Prisma.Sql;
type Part = keyof Retention;

const BATCH = 200;
const INTERVAL_MS = 3_600_000;

interface Subject {
  kind: 'Job' | 'Run';
  roots: Sql;
  needs: Needs;
  hasLogs: Sql;
  hasOutputs: Sql;
}

const hasLog = (task: Sql): Sql =>
  sql`EXISTS (SELECT FROM "LogChunk" WHERE "workloadId" = ${task} AND writer <> ${LOG_NOTE_WRITER})`;
const hasOutput = (task: Sql): Sql => sql`EXISTS (SELECT FROM "Output" WHERE "workloadId" = ${task})`;

const subjects: Subject[] = [
  {
    kind: 'Job',
    roots: sql`"Workload" root WHERE root.kind = 'JOB'`,
    needs: jobNeeds,
    hasLogs: hasLog(sql`root.id`),
    hasOutputs: hasOutput(sql`root.id`),
  },
  {
    kind: 'Run',
    roots: sql`"Run" root WHERE root."callerId" IS NULL`,
    needs: runNeeds,
    hasLogs: anyStep(hasLog(sql`s.id`)),
    hasOutputs: anyStep(sql`${hasOutput(sql`s.id`)} OR EXISTS (SELECT FROM "StepOutput" WHERE "stepId" = s.id)`),
  },
];

const removals = { runs: removeWhole, logs: removeLogs, outputs: removeOutputs } satisfies Record<Part, unknown>;

function dueIn(project: Project, { roots, needs, hasLogs, hasOutputs }: Subject, part: Part, age: string): Sql {
  const mayGo = {
    runs: sql`NOT ${needs.results} AND NOT ${needs.record}`,
    logs: hasLogs,
    outputs: sql`${hasOutputs} AND NOT ${needs.results}`,
  };
  const endedBefore = new Date(Date.now() - toSeconds(age) * 1000);
  return sql`
    SELECT root.id FROM ${roots} AND root."projectId" = ${project.id} AND root."finishedAt" < ${endedBefore}
      AND ${mayGo[part]} AND NOT ${needs.whole}`;
}

const idsOf = async (db: Queries, query: Sql): Promise<string[]> =>
  (await db.$queryRaw<{ id: string }[]>(query)).map(({ id }) => id);

/** A resume, a pin, a rerun and a version each have a foreign key to one of these rows, so they come before or after. */
async function lock(db: Queries, id: string): Promise<string[]> {
  const owners = await idsOf(db, familyOf(sql`${id}`));
  await db.$executeRaw`SELECT FROM "Run" WHERE id = ANY(${owners}::text[]) ORDER BY id FOR UPDATE`;
  await db.$executeRaw`SELECT FROM "Step" WHERE "runId" = ANY(${owners}::text[]) FOR UPDATE`;
  await db.$executeRaw`SELECT FROM "Workload" WHERE "ownerId" = ANY(${owners}::text[]) FOR UPDATE`;
  await db.$executeRaw`SELECT FROM "Job" WHERE id = ${id} FOR UPDATE`;
  return owners;
}

/** False if the project has been given another retention meanwhile. */
function expireOne(
  core: Core,
  project: Project,
  subject: Subject,
  part: Part,
  age: string,
  id: string,
): Promise<boolean> {
  return transact(core, async (change) => {
    const { db } = change;
    const current = await db.project.findUnique({ where: { id: project.id } });
    if (!current || retentionOf(current)[part] !== age) return false;
    const owners = await lock(db, id);
    if ((await idsOf(db, sql`${dueIn(project, subject, part, age)} AND root.id = ${id}`)).length === 0) return true;
    await removals[part](db, owners, { projectId: project.id, age });
    const { kind } = subject;
    const entry = { action: 'expire', kind, name: id, project: project.name, after: { [part]: age } };
    await auditAs(change, '(retention)', entry);
    change.announce({ kind: kind === 'Job' ? 'JOB' : 'RUN', projectId: project.id, id });
    return true;
  });
}

async function expireAll(
  core: Core,
  project: Project,
  subject: Subject,
  part: Part,
  stop?: AbortSignal,
): Promise<void> {
  const age = retentionOf(project)[part];
  for (let after: string | undefined = ''; age && after !== undefined; ) {
    const due = dueIn(project, subject, part, age);
    const ids: string[] = await idsOf(core.db, sql`${due} AND root.id > ${after} ORDER BY root.id LIMIT ${BATCH}`);
    for (const id of ids) {
      if (stop?.aborted) return;
      const isSameRetention = await expireOne(core, project, subject, part, age, id).catch((err: unknown) => {
        core.log.warn({ err, id, part }, 'could not apply retention');
        return true;
      });
      if (!isSameRetention) return;
    }
    after = ids.at(-1);
  }
}

/** Each job or run goes in a transaction of its own. Several workers may do this at once. */
export async function applyRetention(core: Core, project: Project, stop?: AbortSignal): Promise<void> {
  for (const part of ['runs', 'outputs', 'logs'] as const)
    for (const subject of subjects) await expireAll(core, project, subject, part, stop);
  // Also where nothing expires: holds lapse without anyone ringing.
  await releaseUnused(core.db, project.id);
}

async function expireEverywhere(core: Core, stop: AbortSignal): Promise<void> {
  for (const project of await core.db.project.findMany()) {
    if (stop.aborted) return;
    await applyRetention(core, project, stop).catch((err: unknown) =>
      core.log.warn({ err, project: project.name }, 'could not apply retention'),
    );
  }
  await forgetSpentHolds(core.db);
  await core.db.$executeRaw`
    DELETE FROM "ExpiredOutputs" e
    WHERE NOT EXISTS (SELECT FROM "Workload" WHERE id = e.id) AND NOT EXISTS (SELECT FROM "Step" WHERE id = e.id)`;
}

/** At once, and then every hour until `stop` aborts. */
export async function keepExpiring(core: Core, stop: AbortSignal): Promise<void> {
  do await expireEverywhere(core, stop).catch((err: unknown) => core.log.warn({ err }, 'could not apply retention'));
  while (await delay(INTERVAL_MS, true, { signal: stop }).catch(() => false));
}
