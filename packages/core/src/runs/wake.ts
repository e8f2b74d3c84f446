import type { Prisma } from '@slipway/db';
import type { Change } from '../change.ts';
import { AT_ONCE } from './run.ts';

/** Tells the steps that wait for something that it has changed, in the transaction that changes it. */
export async function wakeSteps(change: Change, where: Prisma.StepWhereInput): Promise<void> {
  const woken = await change.db.step.updateManyAndReturn({ where, data: { dueAt: AT_ONCE }, select: { runId: true } });
  for (const { runId } of woken) change.ring('run', runId);
}
