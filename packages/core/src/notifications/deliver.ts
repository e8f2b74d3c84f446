/** The outbox's reconciler. A message goes out at least once: a worker that dies after sending leaves it to be sent again. */

import type { Prisma, Queries } from '@slipway/db';
import { storable } from '@slipway/specs';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import { TIMER_HORIZON_MS } from '../queue/doorbell.ts';
import type { DeliveryAttempt } from './notice.ts';
import { send } from './send.ts';

/** With waits that double from a second to an hour, about a day. */
export const MAX_TRIES = 36;
const LONGEST_WAIT_MS = 3_600_000;
/** Longer than any try takes. */
const LEASE_MS = 90_000;
/** A recipient that takes this long to fail has its other messages put off, or they would fill the lane. */
const SLOW_MS = 5000;
const SLOW_RECIPIENT_REST_MS = 60_000;
const ATTEMPTS_KEPT = 50;
const KEPT_MS = 30 * 86_400_000;

export async function deliver(core: Core, id: string, portalUrl: string | undefined): Promise<void> {
  const startedAt = new Date();
  const [delivery] = await core.db.delivery.updateManyAndReturn({
    where: { id, dueAt: { lte: startedAt } },
    data: { dueAt: new Date(startedAt.getTime() + LEASE_MS), tries: { increment: 1 } },
  });
  if (!delivery) return;
  const { outcome, answer, restMs = 0 } = await send(core, delivery, portalUrl);

  const isDelivered = outcome === 'DELIVERED';
  const attempt: DeliveryAttempt = { at: startedAt.toISOString(), isDelivered, answer: storable(answer) };
  const attempts = [...(delivery.attempts as unknown as DeliveryAttempt[]), attempt].slice(-ATTEMPTS_KEPT);
  const waitMs = Math.min(Math.max(1000 * 2 ** (delivery.tries - 1), restMs), LONGEST_WAIT_MS);
  const dueAt = outcome === 'LATER' && delivery.tries < MAX_TRIES ? new Date(Date.now() + waitMs) : null;
  const ending = { state: isDelivered ? 'DELIVERED' : 'FAILED', finishedAt: new Date() } as const;
  await transact(core, async (change) => {
    await change.db.delivery.updateMany({
      // A failure that comes in after another worker has taken over says nothing new.
      where: isDelivered ? { id } : { id, dueAt: delivery.dueAt },
      data: { attempts: attempts as unknown as Prisma.InputJsonArray, dueAt, ...(!dueAt && ending) },
    });
    if (!isDelivered && Date.now() - startedAt.getTime() > SLOW_MS) {
      const { projectId, channel, recipient } = delivery;
      await change.db.delivery.updateMany({
        where: { projectId, channel, recipient, id: { not: id }, dueAt: { lte: new Date() } },
        data: { dueAt: new Date(Date.now() + SLOW_RECIPIENT_REST_MS) },
      });
    }
    if (dueAt && waitMs < TIMER_HORIZON_MS) change.ring('delivery', id, dueAt);
    change.announce({ kind: 'NOTIFICATION', projectId: delivery.projectId, id });
  });
}

export async function forgetOldDeliveries(db: Queries): Promise<void> {
  await db.delivery.deleteMany({ where: { finishedAt: { lt: new Date(Date.now() - KEPT_MS) } } });
}
