import { Prisma, type Queries } from '@slipway/db';
import type { Ledger } from './ledger.ts';

/** What use can be told apart by, and the column of the ledger that holds each. */
const columns = {
  group: '"groupName"',
  user: 'username',
  kind: 'kind',
  project: '"projectName"',
  instanceType: '"instanceType"',
  day: 'period',
  month: 'left(period, 7)',
} as const;
export type Dimension = keyof typeof columns;

export interface UsageSums {
  /** Of being admitted, whatever the size and the number of replicas. */
  hours: number;
  cpuHours: number;
  memoryGibHours: number;
  gpuHours: number;
  /** Null where no price applied. */
  cost: number | null;
  running: boolean;
}

export type UsageRow = Partial<Record<Dimension, string>> & UsageSums;

/** A row for each combination of `by` that has use, in that order. Without any, one row with the total. */
export function sumUsage(db: Queries, ledger: Ledger, by: Dimension[]): Promise<UsageRow[]> {
  const dimensions = [...new Set(by)];
  const keys = dimensions.map((name) => `${columns[name]}::text AS "${name}", `).join('');
  const places = dimensions.map((_, index) => index + 1).join();
  return db.$queryRaw`
    SELECT ${Prisma.raw(keys)} coalesce(sum(hours), 0) AS hours, coalesce(sum("cpuHours"), 0) AS "cpuHours",
      coalesce(sum("memoryGibHours"), 0) AS "memoryGibHours", coalesce(sum("gpuHours"), 0) AS "gpuHours",
      sum(cost) AS cost, coalesce(bool_or(running), false) AS running
    FROM (${ledger.pieces(dimensions.includes('day') ? 'day' : 'month')}) AS pieces
    ${Prisma.raw(places && `GROUP BY ${places} ORDER BY ${places}`)}`;
}
