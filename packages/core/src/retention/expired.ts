/** Tells outputs that expired from outputs that were never written. */
import type { Queries } from '@slipway/db';
import { badInput } from '@slipway/specs';

/** Of a job or a step. */
export async function outputsExpiredAt(db: Queries, id: string): Promise<Date | null> {
  return (await db.expiredOutputs.findUnique({ where: { id } }))?.expiredAt ?? null;
}

export async function refuseIfExpired(db: Queries, id: string, field: string): Promise<void> {
  const day = (await outputsExpiredAt(db, id))?.toISOString().slice(0, 10);
  if (day) throw badInput(field, `the outputs of ${id} expired on ${day}, by the project's retention. Run it again.`);
}
