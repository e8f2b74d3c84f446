/** The delivery log. */
import type { Delivery, DeliveryChannel, DeliveryState, Prisma, Project } from '@slipway/db';
import { SlipwayError } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { authorize, type Permission, placeOfProject } from '../access/policy.ts';
import type { UserChange } from '../change.ts';
import { notFound } from '../errors.ts';
import { type ListRequest, type Maybe, matching, orderOf, type Page, paginateTable } from '../paging.ts';
import { getTrigger } from '../triggers/queries.ts';

export async function openDelivery(
  { db, actor }: Caller,
  id: string,
  permission: Permission,
): Promise<Delivery & { project: Project }> {
  const delivery = await db.delivery.findUnique({ where: { id }, include: { project: true } });
  const missing = () => notFound('delivery with the id', id, { fix: 'List them with "slipway get deliveries".' });
  return authorize(actor, permission, delivery, ({ project }) => placeOfProject(project), missing);
}

export interface DeliveryListRequest extends ListRequest {
  states?: Maybe<DeliveryState[]>;
  channels?: Maybe<DeliveryChannel[]>;
  trigger?: Maybe<string>;
}

export async function listDeliveries(
  { db }: Caller,
  projectId: string,
  request: DeliveryListRequest,
): Promise<Page<Delivery>> {
  const { states, channels, trigger, search } = request;
  const where: Prisma.DeliveryWhereInput = {
    projectId,
    state: states?.length ? { in: states } : undefined,
    channel: channels?.length ? { in: channels } : undefined,
    triggerId: trigger ? (await getTrigger(db, projectId, trigger)).id : undefined,
    ...matching(search, 'name', 'event', 'recipient', 'rule'),
  };
  return paginateTable(request, db.delivery, where, orderOf(request));
}

/** Tries at once, and from then on as if it were new. */
export async function retryDelivery(change: UserChange, id: string): Promise<Delivery> {
  const { project, state } = await openDelivery(change, id, 'write');
  const [delivery] = await change.db.delivery.updateManyAndReturn({
    where: { id, state: { not: 'DELIVERED' } },
    data: { state: 'PENDING', tries: 0, dueAt: new Date(0), finishedAt: null },
  });
  if (!delivery) throw new SlipwayError('CONFLICT', `The message ${id} has been delivered.`);
  await change.audit({ action: 'retry', kind: 'Delivery', name: id, project: project.name, before: { state } });
  change.ring('delivery', id);
  change.announce({ kind: 'NOTIFICATION', projectId: project.id, id });
  return delivery;
}
