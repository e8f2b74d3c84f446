import type { Delivery, Notification, Project, Queries } from '@slipway/db';
import type { NotificationRule, NotificationSpec } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { type Applied, compare, type ManifestDocument, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import type { UserChange } from '../change.ts';
import { namesOf, notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, matching, orderOf, type Page, paginateTable } from '../paging.ts';
import { findSecretValue } from '../secrets/env.ts';
import { post } from './outbox.ts';

export const notificationSpecOf = ({ spec }: Notification): NotificationSpec => spec as NotificationSpec;

export function notificationManifest(notification: Notification, project: string): ManifestDocument {
  return toManifest('Notification', notification.name, notification.spec, project);
}

async function checkRule(db: Queries, project: ProjectWithGroup, rule: NotificationRule, within = ''): Promise<void> {
  for (const channel of ['slack', 'webhook'] as const) {
    const reference = rule[channel];
    if (reference) await findSecretValue(db, project, reference, `${within}${channel}.secret`);
  }
}

/** For those that a pipeline or a trigger holds. */
export async function checkOwnRules(
  db: Queries,
  project: ProjectWithGroup,
  rules: NotificationRule[] = [],
): Promise<void> {
  for (const [place, rule] of rules.entries()) await checkRule(db, project, rule, `notifications.${place}.`);
}

export async function getNotification(db: Queries, projectId: string, name: string): Promise<Notification> {
  const notification = await db.notification.findUnique({ where: { projectId_name: { projectId, name } } });
  if (notification) return notification;
  const options = namesOf(await db.notification.findMany({ where: { projectId }, take: 200 }));
  throw notFound('notification', name, { field: 'name', options });
}

export async function applyNotification(
  change: UserChange,
  projectName: string,
  name: string,
  spec: NotificationSpec,
): Promise<Applied> {
  const { db } = change;
  const project = await openProject(change, projectName, 'write');
  const projectId = project.id;
  await checkRule(db, project, spec);
  const where = { projectId_name: { projectId, name } };
  const before = await db.notification.findUnique({ where });
  const after = await db.notification.upsert({
    where,
    create: { id: newId('ntf'), projectId, name, spec },
    update: { spec },
  });
  change.announce({ kind: 'NOTIFICATION', projectId, id: after.id });
  return auditApplied(
    change,
    compare(after.id, before && notificationManifest(before, projectName), notificationManifest(after, projectName)),
  );
}

/** What it has put in the outbox is still sent. */
export async function deleteNotification(change: UserChange, project: string, name: string): Promise<void> {
  const { id: projectId } = await openProject(change, project, 'write');
  const notification = await getNotification(change.db, projectId, name);
  await change.db.notification.delete({ where: { id: notification.id } });
  const before = notificationManifest(notification, project);
  await change.audit({ action: 'delete', kind: 'Notification', name, project, before });
  change.announce({ kind: 'NOTIFICATION', projectId, id: notification.id });
}

export async function testNotification(change: UserChange, project: string, name: string): Promise<Delivery[]> {
  const { id: projectId } = await openProject(change, project, 'write');
  const notification = await getNotification(change.db, projectId, name);
  await change.audit({ action: 'test', kind: 'Notification', name, project });
  const message = `${change.actor.username} asked for this test.`;
  return post(change, { projectId, event: 'notification.test', name, id: notification.id, message }, [
    { label: `Notification ${name}`, rules: [notificationSpecOf(notification)] },
  ]);
}

export function listNotifications({ db }: Caller, project: Project, request: ListRequest): Promise<Page<Notification>> {
  const where = { projectId: project.id, ...matching(request.search, 'name') };
  return paginateTable(request, db.notification, where, orderOf(request));
}
