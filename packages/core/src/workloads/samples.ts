import type { Queries } from '@slipway/db';
import { type Sample, sampleBatchSchema, validate } from '@slipway/specs';
import type { Maybe } from '../paging.ts';
import type { Runner } from './attempt-token.ts';

const MAX_POINTS = 240;
/** A server is sampled for as long as it runs. A task's samples stay for as long as the task does. */
const SERVICE_RETENTION_DAYS = 7;

export async function recordSamples(db: Queries, { workloadId }: Runner, batch: unknown): Promise<void> {
  const { replica, samples } = validate(sampleBatchSchema, batch);
  const data = samples.map((sample) => ({
    ...sample,
    workloadId,
    replica: replica ?? '',
    time: new Date(sample.time),
  }));
  await db.sample.createMany({ data, skipDuplicates: true });
}

export type Point = Record<Exclude<keyof Sample, 'time' | 'cpu' | 'memory'>, number | null> &
  Pick<Sample, 'cpu' | 'memory'> & { time: Date; replica: string };

/** At most `MAX_POINTS` for each replica. Where samples are merged, work is averaged and memory keeps its peak. */
export function readSamples(db: Queries, workloadId: string, lastSeconds: Maybe<number>): Promise<Point[]> {
  const since = new Date(lastSeconds ? Date.now() - lastSeconds * 1000 : 0);
  return db.$queryRaw`
    WITH taken AS (SELECT * FROM "Sample" WHERE "workloadId" = ${workloadId} AND time >= ${since}),
    span AS (SELECT min(time) AS first, (max(time) - min(time)) / ${MAX_POINTS}::int + '1 ms' AS step FROM taken)
    SELECT max(time) AS time, replica, avg(cpu) AS cpu, max(memory) AS memory, avg(gpu) AS gpu,
      max("gpuMemory") AS "gpuMemory", max("gpuMemoryTotal") AS "gpuMemoryTotal"
    FROM taken, span GROUP BY date_bin(step, time, first), replica ORDER BY 1, 2`;
}

export async function forgetOldSamples(db: Queries): Promise<void> {
  await db.$executeRaw`
    DELETE FROM "Sample" USING "Workload" w
    WHERE w.id = "workloadId" AND w.type = 'SERVICE' AND time < now() - make_interval(days => ${SERVICE_RETENTION_DAYS})`;
}
