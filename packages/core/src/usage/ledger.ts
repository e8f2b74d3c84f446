/** The record of reservations, cut at the ends of days or months in the installation's time zone. */
import { Prisma } from '@slipway/db';
import { badInput, validate } from '@slipway/specs';
import { z } from 'zod';
import type { Caller } from '../access/actor.ts';
import { hasScopeFor, oversees, readsEverything } from '../access/policy.ts';
import type { Maybe } from '../paging.ts';
import { readSettings } from '../settings/read.ts';

export type Interval = 'day' | 'month';
export type UsageRequest = Partial<Record<'from' | 'to' | 'group' | 'user', Maybe<string>>>;

const MAX_MONTHS = 120;
const monthSchema = z.string().regex(/^2\d{3}-(0[1-9]|1[0-2])$/, { error: 'must be a month, like "2026-01".' });

export interface Ledger {
  /** The first and the last month. */
  from: string;
  to: string;
  timeZone: string;
  currency: string;
  /** One row for each reservation and period that overlap. */
  pieces(interval: Interval): Prisma.Sql;
}

function monthIn(timeZone: string, moment: Date): string {
  const parts = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', month: '2-digit' }).formatToParts(moment);
  return ['year', 'month'].map((wanted) => parts.find(({ type }) => type === wanted)?.value).join('-');
}

const ordinalOf = (month: string): number => Number(month.slice(0, 4)) * 12 + Number(month.slice(5));

/** Administrators see all use, a group's admins that of the group, and everyone their own. */
function visibleTo({ actor }: Caller): Prisma.Sql {
  if (readsEverything(actor)) return Prisma.sql`true`;
  if (!hasScopeFor(actor, 'read')) return Prisma.sql`false`;
  const overseen = [...actor.roles.keys()].filter((groupId) => oversees(actor, groupId));
  const project = actor.limits?.project;
  return Prisma.sql`(r."userId" = ${actor.id} OR r."groupId" = ANY(${overseen}::text[]))
    ${project ? Prisma.sql`AND r."projectId" = ${project.id}` : Prisma.empty}`;
}

export async function openLedger(caller: Caller, request: UsageRequest): Promise<Ledger> {
  const { timeZone, currency } = await readSettings(caller.db);
  // One moment for the whole report, so that its parts add up while work is running.
  const now = new Date();
  const to = validate(monthSchema, request.to ?? monthIn(timeZone, now), 'to');
  const from = validate(monthSchema, request.from ?? to, 'from');
  if (from > to) throw badInput('from', `must not be after ${to}, the last month of the report.`);
  if (ordinalOf(to) - ordinalOf(from) >= MAX_MONTHS)
    throw badInput('from', `a report spans at most ${MAX_MONTHS} months.`);

  const first = Prisma.sql`${`${from}-01`}::timestamp`;
  const end = Prisma.sql`(${`${to}-01`}::timestamp + '1 month')`;
  const wanted = Prisma.sql`${visibleTo(caller)}
    ${request.group ? Prisma.sql`AND r."groupName" = ${request.group}` : Prisma.empty}
    ${request.user ? Prisma.sql`AND r.username = ${request.user}` : Prisma.empty}`;

  // The periods are stepped through on the wall clock, so a day on which the clocks change has its 23 or 25 hours.
  const pieces = (interval: Interval): Prisma.Sql => Prisma.sql`
    SELECT r.*, to_char(wall, ${interval === 'day' ? 'YYYY-MM-DD' : 'YYYY-MM'}) AS period, piece.start, piece.stop,
      r."endedAt" IS NULL AS running, hours,
      hours * r.millicores / 1000 AS "cpuHours",
      hours * r."memoryBytes" / 1073741824 AS "memoryGibHours",
      hours * r.gpus AS "gpuHours",
      (SELECT r.replicas * sum(p."perHour" * extract(epoch FROM least(p."endedAt", piece.stop) - greatest(p."startedAt", piece.start))::float8) / 3600
        FROM "Price" p WHERE p."instanceType" = r."instanceType"
          AND p."startedAt" < piece.stop AND coalesce(p."endedAt" > piece.start, true)) AS cost
    FROM "Reservation" r,
      generate_series(
        greatest(${first}, date_trunc(${interval}, r."startedAt" AT TIME ZONE ${timeZone})),
        least(${end} - interval '1 day', coalesce(r."endedAt", ${now}::timestamptz) AT TIME ZONE ${timeZone}),
        ${`1 ${interval}`}::interval) AS wall,
      LATERAL (SELECT greatest(r."startedAt", wall AT TIME ZONE ${timeZone}) AS start,
        least(coalesce(r."endedAt", ${now}::timestamptz), (wall + ${`1 ${interval}`}::interval) AT TIME ZONE ${timeZone}) AS stop) AS piece,
      LATERAL (SELECT extract(epoch FROM piece.stop - piece.start)::float8 / 3600 AS hours) AS span
    WHERE (r."endedAt" IS NULL OR r."endedAt" > ${first} AT TIME ZONE ${timeZone})
      AND r."startedAt" < ${end} AT TIME ZONE ${timeZone} AND piece.stop > piece.start AND ${wanted}`;
  return { from, to, timeZone, currency, pieces };
}
