import type { Attempt } from '@slipway/db';
import type { LogBatch } from '@slipway/specs';
import type { Change } from '../change.ts';
import { encodeLines } from './chunk.ts';

/** Adds a batch to the end of a workload's log. A batch that is already there is ignored. */
export async function appendLog({ db, announce }: Change, workloadId: string, batch: LogBatch): Promise<void> {
  const { writer, sequence, replica, lines } = batch;
  if (await db.logChunk.count({ where: { workloadId, writer, sequence } })) return;
  const { lineCount } = await db.log.update({
    where: { workloadId },
    data: { lineCount: { increment: lines.length } },
  });
  const span = { firstLine: lineCount - lines.length + 1, lastLine: lineCount };
  await db.logChunk.createMany({ data: { workloadId, ...span, writer, sequence, replica, lines: encodeLines(lines) } });
  announce({ kind: 'LOG', id: workloadId });
}

/** The platform's one closing line on an attempt. */
export function appendNote(change: Change, attempt: Attempt, text: string): Promise<void> {
  const lines = [{ time: Date.now(), stream: 'SYSTEM' as const, text }];
  return appendLog(change, attempt.workloadId, { writer: 'platform', sequence: attempt.number, replica: null, lines });
}
