import type { Queries } from '@slipway/db';
import { badInput } from '@slipway/specs';
import type { Maybe } from '../paging.ts';
import { isLive } from '../workloads/workload.ts';
import { decodeLines, type LogLine } from './chunk.ts';

export interface LogPage {
  lines: LogLine[];
  total: number;
  /** No more lines will be written. */
  ended: boolean;
}

export interface LogWindow {
  after?: Maybe<number>;
  before?: Maybe<number>;
  limit?: Maybe<number>;
}

const DEFAULT_LINES = 500;
export const MAX_LOG_PAGE_LINES = 5000;

/** Reads only the chunks that hold the window, so the tail of a huge log costs no more than that of a small one. */
export async function readLog(db: Queries, workloadId: string, { after, before, limit }: LogWindow): Promise<LogPage> {
  const size = limit ?? DEFAULT_LINES;
  if (size < 1 || size > MAX_LOG_PAGE_LINES) throw badInput('limit', `must be from 1 to ${MAX_LOG_PAGE_LINES}.`);
  if (after != null && before != null) throw badInput('before', 'use either after or before.');

  // The state is read before the count: once a workload has ended, its count is final.
  const workload = await db.workload.findUnique({ where: { id: workloadId }, select: { state: true } });
  const total = (await db.log.findUnique({ where: { workloadId } }))?.lineCount ?? 0;
  const ended = !workload || !isLive(workload);

  const last = Math.min(total, after != null ? Math.max(after, 0) + size : (before ?? Infinity) - 1);
  const first = Math.max(after != null ? after + 1 : last - size + 1, 1);
  if (first > last) return { lines: [], total, ended };
  const final = await db.logChunk.findFirst({
    where: { workloadId, lastLine: { gte: last } },
    orderBy: { lastLine: 'asc' },
    select: { lastLine: true },
  });
  const chunks = await db.logChunk.findMany({
    where: { workloadId, lastLine: { gte: first, lte: final?.lastLine } },
    orderBy: { lastLine: 'asc' },
  });
  return { lines: chunks.flatMap(decodeLines).filter(({ number }) => number >= first && number <= last), total, ended };
}

/** Pages from line `after` to the present end. Yields at least one page. */
export async function* readLogFrom(db: Queries, workloadId: string, after: number): AsyncGenerator<LogPage> {
  for (let cursor = after; ; ) {
    const page = await readLog(db, workloadId, { after: cursor, limit: 2000 });
    cursor = page.lines.at(-1)?.number ?? page.total;
    const caughtUp = cursor >= page.total;
    yield { ...page, ended: page.ended && caughtUp };
    if (caughtUp) return;
  }
}
